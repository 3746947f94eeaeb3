"""Builds the receiver's kernel and the quick table parser. The metadata is in pyproject.toml."""

import sysconfig
from glob import glob
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

# With the stable ABI, one wheel serves Python 3.11 and later. A free-threaded Python has none.
ABI3 = not sysconfig.get_config_var("Py_GIL_DISABLED")
LIMITED_API = {"py_limited_api": True, "define_macros": [("Py_LIMITED_API", "0x030B0000")]}

# No instruction set is named here: each variant names its own, and one is chosen at run time.
GCC_FLAGS = ["-O3", "-fno-math-errno", "-fno-wrapv", "-g0"]
# On Windows, gcc spills AVX registers with aligned moves to a stack that it has not aligned.
MINGW_FLAGS = ["-DMS_WIN64=", "-Wa,-muse-unaligned-vector-move"]
# MSVC has no pragma for this, and without it would put slow SSE code between the AVX intrinsics.
MSVC_FLAGS = {"kernel_avx2.c": ["/arch:AVX2"], "kernel_avx512.c": ["/arch:AVX512"]}


class BuildExtensions(build_ext):
    """Chooses the flags by the compiler, which may be MinGW on Linux."""

    @property
    def for_windows(self):
        return self.plat_name.startswith(("win", "mingw"))

    def build_extensions(self):
        if self.compiler.compiler_type == "msvc":
            self.compiler.compile = with_msvc_flags(self.compiler.compile)
        else:
            for extension in self.extensions:
                extension.extra_compile_args = GCC_FLAGS + MINGW_FLAGS * self.for_windows
        super().build_extensions()

    def get_ext_filename(self, fullname):
        name = super().get_ext_filename(fullname)
        return name.replace(".abi3.so", ".pyd") if self.for_windows else name

    def copy_extensions_to_source(self):
        # Python would prefer a module that an earlier build made for its own version.
        for extension in self.extensions if not self.for_windows else ():
            Path(extension.name.replace(".", "/") + EXTENSION_SUFFIXES[0]).unlink(missing_ok=True)
        super().copy_extensions_to_source()


def with_msvc_flags(compile_files):
    def compile_each(sources, **options):
        objects = []
        for source in sources:
            flags = ["/O2", *MSVC_FLAGS.get(Path(source).name, [])]
            objects += compile_files([source], **options | {"extra_postargs": flags})
        return objects

    return compile_each


def extension(name, sources, **options):
    return Extension(name, sources, **options, **(LIMITED_API if ABI3 else {}))


kernel = extension(
    "detectors.receiver._kernel",
    ["cython_src/_kernel.pyx", *sorted(glob("cython_src/*.c"))],
    include_dirs=["cython_src"],
    depends=sorted(glob("cython_src/*.h")),
)
plain_rows = extension(
    "detectors.capture.formats.table._plain_rows", ["cython_src/_plain_rows.pyx"]
)

setup(
    ext_modules=cythonize([kernel, plain_rows], build_dir="build", include_path=["cython_src"]),
    cmdclass={"build_ext": BuildExtensions},
    options={"bdist_wheel": {"py_limited_api": "cp311"}} if ABI3 else {},
)
