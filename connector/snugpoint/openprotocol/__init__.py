"""Open Protocol for both ends of a link: bytes to messages and back. No I/O and no clock."""
