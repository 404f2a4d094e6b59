"""Every setting and limit. docs/settings.md lists them, and a test keeps the two in step."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, NonNegativeInt, PositiveInt
from pydantic_settings import BaseSettings, SettingsConfigDict

from kinseq.machine import CORES

Seconds = Annotated[float, Field(ge=0, allow_inf_nan=False)]


class Settings(BaseSettings):
    model_config = SettingsConfigDict(env_prefix="KINSEQ_", env_ignore_empty=True, frozen=True)

    data_dir: Path = Path("kinseq-data")
    database_url: str | None = None
    host: str = "127.0.0.1"
    port: int = Field(8000, ge=0, le=65535)
    allow_anonymous: bool = False
    allowed_hosts: str = ""
    cors_origins: str = ""
    workers: PositiveInt = 1
    build_workers: PositiveInt = min(CORES, 4)
    dask_scheduler: str | None = None
    simd: Literal["auto", "avx512", "avx2", "portable"] = "auto"
    open_indexes: PositiveInt = 256
    cache_bytes: NonNegativeInt = 2 << 30
    merge_after: PositiveInt = 8
    graph_wait_seconds: Seconds = 30
    stop_seconds: PositiveInt = 5
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    log_format: Literal["auto", "json", "text"] = "auto"

    max_upload_bytes: PositiveInt = 8 << 30
    max_json_bytes: PositiveInt = 64 << 20
    max_batch: PositiveInt = 1_000_000
    max_pattern_length: PositiveInt = 1_000_000
    max_hits: PositiveInt = 1_000_000
    max_align_length: int = Field(100_000, ge=1, le=1_000_000)
    max_work: PositiveInt = 50_000_000
    max_query_seconds: Seconds = Field(300, gt=0)
    max_queries: PositiveInt = 256
    max_queued_jobs: PositiveInt = 10_000
    max_build_bytes: PositiveInt | None = None


def words(listed: str) -> list[str]:
    """The items of a setting that is a list."""
    return listed.replace(",", " ").split()
