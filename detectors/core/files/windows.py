"""What Windows knows about a file and Python does not tell. Safe to call on any system."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress

_MAX_PATH = 260

if sys.platform == "win32":
    import ctypes
    from ctypes.wintypes import DWORD, HANDLE, LPCWSTR, LPVOID

    _DELETE, _READ_ATTRIBUTES = 0x10000, 0x80
    _SHARE_ALL, _OPEN_EXISTING = 7, 3
    _SHARING_VIOLATION = 32
    _BASIC_INFO = 0

    _kernel32 = ctypes.WinDLL("kernel32", use_last_error=True)
    _kernel32.CreateFileW.argtypes = (LPCWSTR, DWORD, DWORD, LPVOID, DWORD, DWORD, HANDLE)
    _kernel32.CreateFileW.restype = HANDLE

    @contextmanager
    def _opened(path: str | os.PathLike[str], access: int) -> Iterator[HANDLE]:
        name = os.fspath(path)
        handle = HANDLE(
            _kernel32.CreateFileW(name, access, _SHARE_ALL, None, _OPEN_EXISTING, 0, None)
        )
        if handle.value == HANDLE(-1).value:
            raise ctypes.WinError(ctypes.get_last_error())
        try:
            yield handle
        finally:
            _kernel32.CloseHandle(handle)


def is_held_open(path: str | os.PathLike[str]) -> bool:
    """Whether a program has the file open so that it cannot be replaced."""
    if sys.platform == "win32":
        try:
            with _opened(path, _DELETE):  # This asks for the right, and deletes nothing.
                pass
        except OSError as error:
            return error.winerror == _SHARING_VIOLATION
    return False


def change_time(path: str | os.PathLike[str], status: os.stat_result) -> int:
    """When the file last changed in any way; 0 if the drive does not record it, as FAT does not.

    It is `st_ctime` elsewhere, but on Windows that is the time of creation.
    """
    if sys.platform == "win32":
        info = (ctypes.c_int64 * 5)()  # Created, read, written, changed, attributes.
        with suppress(OSError), _opened(path, _READ_ATTRIBUTES) as handle:
            _kernel32.GetFileInformationByHandleEx(handle, _BASIC_INFO, info, ctypes.sizeof(info))
        return int(info[3])
    return status.st_ctime_ns


def is_too_long(path: str | os.PathLike[str]) -> bool:
    """Unless long paths are switched on, Windows says that such a path does not exist."""
    return sys.platform == "win32" and len(os.path.abspath(path)) >= _MAX_PATH
