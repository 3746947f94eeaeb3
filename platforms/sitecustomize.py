"""Wine 8 ends any program that calls CopyFile2. Without it, shutil copies in plain Python."""

import _winapi

del _winapi.CopyFile2
