"""The kinds of note on a result. Each is a plain `str` to whoever reads ``notes``."""


class MethodNote(str):
    """How a figure was found. A page gives it under Assumptions, and other notes at the top."""


class WarningNote(str):
    """What may change the user's mind, and so is raised as a warning too."""


def about(subject: str, note: str) -> str:
    """The note with its subject before it, and of the same kind."""
    return type(note)(f"{subject}: {note}")
