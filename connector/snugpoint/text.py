"""Text from controllers, files and plugins, made safe to show."""


def printable(text: str) -> str:
    """Spell out control characters, so that they cannot forge a line or steer a terminal."""
    if text.isprintable():
        return text
    return "".join(character if character.isprintable() else ascii(character)[1:-1] for character in text)
