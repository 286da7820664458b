"""The config file: its tables, its loading and its error messages."""
