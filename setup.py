"""The part of the build that pyproject.toml cannot express: the cffi extension."""

from setuptools import setup

setup(
    cffi_modules=["native/ffi_build.py:ffi"],
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
