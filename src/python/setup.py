"""Builds the C library with CMake, and puts it inside the package."""

import os
import re
import shutil
import subprocess
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext

ROOT = Path(__file__).resolve().parents[2]


class BuildLibrary(build_ext):  # type: ignore[misc]
    def run(self) -> None:
        build, package = Path(self.build_temp).resolve(), Path(self.build_lib) / "mrcm"
        subprocess.run(["cmake", "-S", ROOT, "-B", build, "-DMRCM_TESTS=OFF", "-DMRCM_BENCH=OFF"], check=True)
        subprocess.run(["cmake", "--build", build, "--target", "mrcm", "--parallel", str(os.cpu_count())], check=True)
        package.mkdir(parents=True, exist_ok=True)
        shutil.copy(build / "libmrcm.so.0", package)
        shutil.copy(ROOT / "LICENSE", package)


setup(
    version=re.findall(r'MRCM_VERSION "(.*)"', (ROOT / "src" / "mrcm.h").read_text())[0],
    ext_modules=[Extension("mrcm.libmrcm", [])],
    cmdclass={"build_ext": BuildLibrary},
)
