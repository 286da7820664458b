"""The records, in SQLite. Other processes learn all they know of the service from here."""
