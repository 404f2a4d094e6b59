"""How far a hit may differ from its pattern, and how much work a request may still do."""

from kinseq.errors import TooLargeError
from kinseq.index._native import ffi, lib
from kinseq.index.binding import check

STEPS_PER_ROW: int = lib.KS_STEPS_PER_ROW
STEPS_PER_RESULT: int = lib.KS_STEPS_PER_RESULT


class Tolerance:
    def __init__(self, mismatches: int, exact_end: int, max_work: int) -> None:
        self._max_work = min(max_work, 2**63)
        self.handle = ffi.new("ks_tolerance *", (mismatches, min(exact_end, 2**63)))
        self.renew()

    def renew(self) -> None:
        self.handle.work = self._max_work

    def _refusal(self) -> TooLargeError:
        return TooLargeError(
            "too-much-work",
            f"The search was stopped at the limit of {self._max_work:,} steps. Use fewer or longer "
            "patterns, fewer mismatches or ambiguous letters, or both strands; or raise "
            "KINSEQ_MAX_WORK on the server.",
        )

    def require(self, steps: int) -> None:
        if steps > self.handle.work:
            raise self._refusal()

    def spend(self, steps: int) -> None:
        self.require(steps)
        self.handle.work -= steps

    def check(self, status: int) -> None:
        if status == lib.KS_TOO_MUCH_WORK:
            raise self._refusal()
        check(status)
