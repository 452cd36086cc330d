def counted(count: int, one: str, many: str = "") -> str:
    """Such as `1 seat`, `1,200 seats` or, given both words, `2 people`."""
    return f"{count:,} {one if count == 1 else many or one + 's'}"
