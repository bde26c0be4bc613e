"""Running the rules, trying their fixes and applying the waivers."""

from afe.design.design import Design
from afe.errors import InputError, unknown
from afe.review.findings import SEVERITIES, Finding, Review, Waived
from afe.review.fixes import Mender
from afe.review.rules import faults, waiver_for
from afe.review.spec import verdicts
from afe.review.subject import Subject


def review(design: Design, *, fixes: bool = True) -> Review:
    """Judge a design by every rule. With `fixes=False` no values are tried, which is quicker."""
    places = [*(block.name for block in design.blocks), "supply"]
    for number, waiver in enumerate(design.waivers, 1):
        if waiver.stage and waiver.stage not in places:
            raise InputError(f"waive {number}: {unknown('stage', waiver.stage, places)}")
    subjects = Subject.at_each_setting(design)
    found = sorted(
        faults(subjects),
        key=lambda fault: (SEVERITIES.index(fault.severity), fault.rule == "spec", fault.follows),
    )
    mender = Mender(subjects, found)
    findings, waived = [], []
    for fault in found:
        reason = waiver_for(design, fault)
        values, words = mender.mend(fault) if fixes and not reason else ({}, "")
        finding = Finding(
            fault.rule, fault.severity, fault.stage, fault.message, f"{fault.fix} {words}".strip(), values
        )
        if reason:
            waived.append(Waived(finding, reason))
        else:
            findings.append(finding)
    return Review(tuple(findings), tuple(waived), verdicts(subjects[0]))
