"""The part of the build that pyproject.toml cannot express: the cffi extension."""

import os
from concurrent.futures import ThreadPoolExecutor

from setuptools import setup
from setuptools.command.build_ext import build_ext


class ParallelBuild(build_ext):
    """Compiles on every core, where setuptools would give an extension only one."""

    def build_extensions(self):
        compile_all = self.compiler.compile

        def compile_each(sources, **options):
            # The kernels take the longest, so they start first.
            ordered = sorted(sources, key=lambda source: "kernels" not in source)
            with ThreadPoolExecutor(os.cpu_count()) as pool:
                return list(pool.map(lambda source: compile_all([source], **options)[0], ordered))

        self.compiler.compile = compile_each
        super().build_extensions()


setup(
    cffi_modules=["native/ffi_build.py:ffi"],
    cmdclass={"build_ext": ParallelBuild},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
