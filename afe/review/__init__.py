"""Rules that judge a design: what would fail on the bench, and how to fix it."""

from afe.review.findings import Finding, Review, Verdict, Waived
from afe.review.reviewer import review

__all__ = ["Finding", "Review", "Verdict", "Waived", "review"]
