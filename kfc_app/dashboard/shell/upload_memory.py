"""Keeping uploads off the disk, and in memory only once.

Both need parts of Streamlit and its web server that are no public interface. If an upgrade takes
one away, uploads still work, and a warning tells whoever runs the server what is lost.
"""

import warnings

from kfc_core.reading.limits import STANDARD


def keep_uploads_off_the_disk() -> None:
    """Streamlit's web server would otherwise pass any upload over 1 MB through a temporary file."""
    try:
        from starlette.formparsers import MultiPartParser

        # It is read first, because to set a name that is gone would do nothing, in silence.
        MultiPartParser.spool_max_size = max(
            MultiPartParser.spool_max_size, 2 * STANDARD.file_bytes
        )
    except (ImportError, AttributeError) as error:
        _warn("Starlette", "large uploads may pass through a temporary file", error)


def drop_streamlits_copy(file_id: str) -> None:
    """Frees an upload that has been taken. Streamlit would keep it as long as the tab is open."""
    try:
        from streamlit.runtime.memory_uploaded_file_manager import MemoryUploadedFileManager
        from streamlit.runtime.scriptrunner import get_script_run_ctx

        context = get_script_run_ctx()
        if context and isinstance(context.uploaded_file_mgr, MemoryUploadedFileManager):
            context.uploaded_file_mgr.remove_file(context.session_id, file_id)
    except (ImportError, AttributeError, TypeError) as error:
        _warn("Streamlit", "each upload stays in memory until its tab is closed", error)


def _warn(library: str, consequence: str, error: Exception) -> None:
    warnings.warn(
        f"With this release of {library}, {consequence} ({error}). Install an earlier one.",
        stacklevel=3,
    )
