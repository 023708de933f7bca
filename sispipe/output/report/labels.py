"""Names cut to the room that a drawing has for them. The tables give them in full."""


def shortened(text: str, most_characters: int) -> str:
    return text if len(text) <= most_characters else text[: most_characters - 1] + "…"
