"""A stage's H(s) as MathML, in the schematic's designators and in numbers."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import sympy
from markupsafe import Markup

from afe.engines.symbolic import s

MAX_SYMBOLS = 40  # on one line of a fraction; a longer one is read more easily in numbers
_THIN = Markup('<mspace width="0.12em"></mspace>')


@dataclass(frozen=True)
class Formula:
    """One factor of H(s). `section` is a filter section's number, and `symbolic` is None if too long."""

    section: int | None
    symbolic: Markup | None
    numeric: Markup


def formulas(
    h: Any, values: Mapping[str, float], names: Mapping[str, str], inverting: bool = False
) -> list[Formula]:
    """`h` in factors, one for each filter section. `values` and `names` are by component id.

    `inverting` says that each second-order section inverts, which their product no longer shows.
    """
    found = []
    for section, factor in _by_section(h, inverting).items():
        top, bottom = (sympy.Poly(side, s) for side in sympy.fraction(sympy.together(factor)))
        lines = [_polynomial(side.all_coeffs(), names) for side in (top, bottom)]
        numbers = {symbol: sympy.Rational(repr(values[symbol.name])) for symbol in factor.free_symbols - {s}}
        above, below = (sympy.Poly([c.xreplace(numbers) for c in p.all_coeffs()], s) for p in (top, bottom))
        _, above, below = above.cofactors(below)
        monic = ([c / below.LC() for c in side.all_coeffs()] for side in (above, below))
        numeric = _fraction(*(_polynomial(side, names) for side in monic))
        readable = numbers and max(line.count("<msub>") for line in lines) <= MAX_SYMBOLS
        found.append(Formula(section, _fraction(*lines) if readable else None, numeric))
    return found


def matched_legs(h: Any, values: Mapping[str, float]) -> tuple[Any, list[tuple[str, str]]]:
    """`h` with each pair of equal parts in the two legs as one symbol, and those pairs' ids."""
    ids = sorted(symbol.name for symbol in h.free_symbols - {s})
    pairs = [
        (id, f"{id[:-1]}n") for id in ids if id.endswith(".p") and values.get(f"{id[:-1]}n") == values[id]
    ]
    if not pairs:
        return h, []
    return sympy.cancel(h.xreplace({sympy.Symbol(n): sympy.Symbol(p) for p, n in pairs})), pairs


def _by_section(h: Any, inverting: bool) -> dict[int | None, Any]:
    """The product split by the section number in its ids, if each factor keeps to one section."""
    parts: dict[int, Any] = {}
    for factor in sympy.Mul.make_args(h):
        ids = [re.search(r"\.(\d+)\.[^.]+$", symbol.name) for symbol in factor.free_symbols - {s}]
        sections = {int(found[1]) if found else 0 for found in ids}
        if len(sections) > 1 or 0 in sections:
            return {None: h}
        for section in sections:
            parts[section] = parts.get(section, 1) * factor
    # What is left is the product of the sections' signs and their powers of s.
    sign, zeros = (h / sympy.Mul(*parts.values())).as_coeff_exponent(s)
    orders = {section: sympy.degree(sympy.denom(part), s) for section, part in parts.items()}
    if len(parts) < 2 or zeros not in (0, sum(orders.values())) or sign not in (1, -1):
        return {None: h}
    for section in parts:
        if inverting and orders[section] == 2:
            parts[section], sign = -parts[section], -sign
    parts[min(parts)] *= sign
    return {section: parts[section] * s ** (orders[section] if zeros else 0) for section in sorted(parts)}


def _fraction(top: Markup, bottom: Markup) -> Markup:
    if bottom == _number(1):
        return top
    return Markup("<mfrac><mrow>{}</mrow><mrow>{}</mrow></mfrac>").format(top, bottom)


def _polynomial(coefficients: Sequence[Any], names: Mapping[str, str]) -> Markup:
    """Falling powers of s, each after its coefficient."""
    powers = range(len(coefficients) - 1, -1, -1)
    return _sum([sympy.factor_terms(c) * s**k for k, c in zip(powers, coefficients, strict=True) if c], names)


def _sum(terms: Sequence[Any], names: Mapping[str, str]) -> Markup:
    written = Markup()
    for term in terms:
        size, rest = term.as_coeff_Mul()
        written += Markup("<mo>−</mo>" if size < 0 else "<mo>+</mo>" if written else "")
        factors = [] if rest == 1 else sympy.Mul.make_args(rest)
        if abs(size) == 1 and rest.is_Add and size > 0:
            written += _sum(_positive_first(rest), names)
            continue
        # Plain symbols by their designators, then brackets, then s.
        ordered = sorted(factors, key=lambda f: (f.has(s), f.is_Add, _natural(names.get(str(f), ""))))
        parts = [_number(abs(size))] if abs(size) != 1 or not factors else []
        written += _THIN.join([*parts, *(_factor(factor, names) for factor in ordered)])
    return written or _number(0)


def _positive_first(total: Any) -> list[Any]:
    return sorted(total.as_ordered_terms(), key=lambda term: term.could_extract_minus_sign())


def _natural(name: str) -> tuple[bool, int, str]:
    return not name.startswith("R"), len(name), name


def _factor(factor: Any, names: Mapping[str, str]) -> Markup:
    if factor.is_Pow:
        return Markup("<msup>{}<mn>{}</mn></msup>").format(_factor(factor.base, names), factor.exp)
    if factor.is_Add:
        bracketed = Markup('<mrow><mo stretchy="false">(</mo>{}<mo stretchy="false">)</mo></mrow>')
        return bracketed.format(_sum(_positive_first(factor), names))
    if factor == s:
        return Markup("<mi>s</mi>")
    name = names[factor.name]
    return Markup("<msub><mi>{}</mi><mn>{}</mn></msub>").format(name[:1], name[1:])


def _number(value: Any) -> Markup:
    digits, _, power = f"{float(f'{float(value):.5g}'):.6g}".partition("e")
    if not power:
        return Markup("<mn>{}</mn>").format(digits)
    times = Markup('<mn>{}</mn><mo lspace="0.1em" rspace="0.1em">×</mo><msup><mn>10</mn><mn>{}</mn></msup>')
    return times.format(digits, str(int(power)).replace("-", "−"))
