"""File names that are safe in a header, a ZIP and any file system."""

import re
import unicodedata


def file_name(*parts: str, suffix: str) -> str:
    """Join the parts' ASCII letters and digits with hyphens: ("Statement", "Río Seco") gives statement-rio-seco."""
    plain = unicodedata.normalize("NFKD", " ".join(parts))
    words = re.findall(r"[a-z0-9]+", "".join(char for char in plain if not unicodedata.combining(char)).lower())
    return f"{'-'.join(words)[:120].rstrip('-') or 'download'}.{suffix}"
