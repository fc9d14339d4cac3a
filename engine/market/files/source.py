"""A file's name and bytes, whether it was opened, uploaded or pasted."""

import hashlib
import re
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from ...core.errors import DataError
from .limits import MOST_BYTES, check_bytes

_ENDINGS = re.compile(r"(\.(csv|tsv|tab|txt|dat|prn|xls[xmb]?|ods|parquet|pq|gz|bz2|xz|zip))+$", re.IGNORECASE)


@dataclass(frozen=True)
class DataFile:
    """The format is told from the content. The name serves in messages, and names a lone unnamed asset."""

    name: str
    content: bytes = field(repr=False)
    bundled: bool = field(default=False, repr=False)
    """True for a table that a lesson invents, whose large moves are meant."""

    @classmethod
    def open(cls, path: str | Path, name: str | None = None) -> "DataFile":
        """The file at `path`, under its own name unless another is given."""
        path = Path(path)
        try:
            with path.open("rb") as stream:
                content = stream.read(MOST_BYTES + 1)
        except FileNotFoundError:
            raise DataError(f"{path}: there is no such file. Check the name and the folder.") from None
        except IsADirectoryError:
            raise DataError(f"{path}: this is a folder. Name the files in it.") from None
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise DataError(f"{path}: the file cannot be opened ({cause}). Check its path and permissions.") from None
        check_bytes(name or path.name, len(content))
        return cls(name or path.name, content)

    @cached_property
    def digest(self) -> str:
        """A hash of the name and the content."""
        digest = hashlib.sha256(ascii(self.name).encode())
        digest.update(self.content)
        return digest.hexdigest()

    @property
    def stem(self) -> str:
        """The name without folders and file endings: "data/BRK.B.csv.gz" is "BRK.B"."""
        return _ENDINGS.sub("", re.split(r"[/\\]", self.name)[-1]).strip() or "Asset"
