"""Static files, hashed and compressed on first use, so that nobody has to run collectstatic."""

import hashlib
import shutil
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.staticfiles import finders
from django.contrib.staticfiles.storage import staticfiles_storage
from django.core.files.storage import FileSystemStorage
from filelock import FileLock
from whitenoise.middleware import WhiteNoiseMiddleware
from whitenoise.storage import CompressedManifestStaticFilesStorage

# Plotly and the API's viewer ship 15 MB that no page loads.
_UNUSED = ["datasets", "templates", "widgetbundle.js", "redoc", "*.map", "*-preset.js", "oauth2-redirect.*", ".*"]
# One of our scripts names another as "./name.js", in an import or in new URL(..., import.meta.url).
_SCRIPT_NAME = (r'(?P<matched>"(?P<url>\./[\w.-]+\.js)")', '"%(url)s"')
# During an upgrade, a process of the release before may still be serving from its own folder.
_BUILDS_KEPT = 3

_Sources = dict[str, tuple[FileSystemStorage, str]]


class Storage(CompressedManifestStaticFilesStorage):  # type: ignore[misc]
    """Django's manifest storage, in a folder that is named for the source files and built when it is missing."""

    def __init__(self) -> None:
        sources = _sources()
        folder = settings.STATIC_BUILDS / f"build-{_digest(sources)}"
        if not folder.exists():
            try:
                _build(sources, folder)
            except OSError as error:
                raise SystemExit(f"The static files cannot be built in {folder.parent}: {error.strerror}") from None
        super().__init__(location=folder)


class Middleware(WhiteNoiseMiddleware):  # type: ignore[misc]
    """WhiteNoise, serving the storage's folder."""

    def __init__(self, get_response: Any) -> None:
        super().__init__(get_response)
        self.add_files(staticfiles_storage.path(""), prefix=self.static_prefix)


def _sources() -> _Sources:
    found: _Sources = {}
    for finder in finders.get_finders():
        for path, storage in finder.list(_UNUSED):
            found.setdefault(str(Path(getattr(storage, "prefix", None) or "", path)), (storage, path))
    return found


def _digest(sources: _Sources) -> str:
    digest = hashlib.sha256(Path(__file__).read_bytes())  # a change to this module can change what is built
    for name, (storage, path) in sorted(sources.items()):
        digest.update(name.encode() + Path(storage.path(path)).read_bytes())
    return digest.hexdigest()[:16]


def _build(sources: _Sources, folder: Path) -> None:
    """Make the folder appear whole or not at all. Processes that start together wait for the first."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(folder.with_name("build.lock"), fallback_to_soft=False):
        if folder.exists():
            return
        draft = folder.with_name("build.draft")
        shutil.rmtree(draft, ignore_errors=True)
        _collect(sources, draft)
        draft.rename(folder)
        for old in sorted(folder.parent.glob(f"build-{'[0-9a-f]' * 16}"), key=_modified)[:-_BUILDS_KEPT]:
            shutil.rmtree(old)


def _modified(path: Path) -> float:
    return path.stat().st_mtime


def _collect(sources: _Sources, folder: Path) -> None:
    class Collector(CompressedManifestStaticFilesStorage):  # type: ignore[misc]
        # Other people's bundles lie in subfolders, and are left exactly as they are.
        patterns = tuple((name, (_SCRIPT_NAME,)) for name in sources if name.endswith(".js") and "/" not in name)

    collector = Collector(location=folder)
    for name, (storage, path) in sources.items():
        with storage.open(path) as source:
            collector.save(name, source)
    for _, _, outcome in collector.post_process(sources):
        if isinstance(outcome, Exception):
            raise outcome
