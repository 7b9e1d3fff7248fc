"""The structure of a formula that is written in plain Unicode, such as "s = √(a² + b²) / 2".

Any text can be parsed. A quotient is stacked only where it can be read in one way.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Literal

AtomKind = Literal[
    "number", "variable", "word", "operator", "large", "opening", "closing", "sign", "space", "gap"
]


@dataclass(frozen=True)
class Atom:
    """An operator has room on both sides; a sign, such as a unary minus, has none."""

    kind: AtomKind
    text: str


@dataclass(frozen=True)
class Bracket:
    opening: str
    inside: list[FormulaNode]
    closing: str


@dataclass(frozen=True)
class Script:
    base: list[FormulaNode]
    below: list[FormulaNode]
    above: list[FormulaNode]


@dataclass(frozen=True)
class Quotient:
    top: list[FormulaNode]
    bottom: list[FormulaNode]


@dataclass(frozen=True)
class Root:
    inside: list[FormulaNode]


FormulaNode = Atom | Bracket | Script | Quotient | Root

RAISED, LOWERED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ⁿᵀᶜᵏⁱʲ", "₀₁₂₃₄₅₆₇₈₉₊₋ᵢⱼₖₙₓ"
_LETTER = r"[^\W\d_Α-ω½]"
_TOKEN = re.compile(
    rf"(?P<gap>\s\s+)|(?P<space>\s)|(?P<word>\d+(?:\.\d+)?e[−+-]\d+|{_LETTER}+(?:-{_LETTER}{{2,}})*\d*)"
    r"|(?P<number>[0-9]+(?:\.[0-9]+)?)|(?P<large>[ΣΠ⋃])|(?P<variable>[Α-ω])|(?P<sign>.)"
)
_INDEXED = re.compile(r"([A-Za-z]|log)(\d+)|([gsfcR])([xyz])|([uv])(k)")  # D0, log2, gx, uk
_PRODUCTS = "·×∗"
_OPERATORS = "=<>≤≥≠≈→←↔∼∧∨+−±∩∪⊖⊕⊛⊗⊙∘•∈∉⊂⊆,;" + _PRODUCTS
_FUNCTIONS = {"ln", "log", "exp", "sin", "cos", "tan", "min", "max", "det", "trace"}
_LINKS = {"and", "clip", "else", "for", "half", "if", "mod", "or", "round", "to", "where", "with"}
_CLOSERS = {"(": ")]", "[": "])", "{": "}", "⌊": "⌋", "⌈": "⌉", "|": "|", "‖": "‖"}
_DEEPEST = 12
_SLASH, _HALF = Atom("sign", "/"), Quotient([Atom("number", "1")], [Atom("number", "2")])


def parse(text: str) -> list[FormulaNode]:
    """Only the brackets that must grow with their content are left as `Bracket`."""
    for run, mark in ((RAISED, "^"), (LOWERED, "_")):
        pieces = re.split(f"([{run}]+)", text)
        pieces[1::2] = [f"{mark}({unicodedata.normalize('NFKC', each)})" for each in pieces[1::2]]
        text = "".join(pieces)
    return _structured(_nested(list(_atoms(text.strip()))), stack=True)


def _atoms(text: str) -> Iterator[Atom]:
    for found in _TOKEN.finditer(text):
        word, kind = found[0], found.lastgroup
        before, after = text[found.start() - 1 : found.start()], text[found.end() : found.end() + 1]
        if re.fullmatch(r"j\d+", word):  # the imaginary unit has no index: j2π is a product
            yield Atom("variable", "j")
            word, kind = word[1:], "number"
        elif kind == "word" and len(word) == 1 and word.isascii():
            kind = "variable"
        elif kind == "large" and text.startswith(" =", found.end()):
            kind = "variable"  # it names a sum
        elif kind == "sign" and word in _OPERATORS:
            is_unary = word in "−+±" and after.strip() and before in " ([{|^_=·/⌊"
            kind = "sign" if is_unary else "operator"
        yield Atom(kind, word)  # type: ignore[arg-type]


def _nested(atoms: list[Atom]) -> list[FormulaNode]:
    levels: list[tuple[str, list[FormulaNode]]] = [("", [])]
    for index, atom in enumerate(atoms):
        opening, nodes = levels[-1]
        is_loose = index + 1 == len(atoms) or _is_blank(atoms[index + 1])
        is_bar = atom.text in "|‖"
        if atom.text in _CLOSERS.get(opening, "") and nodes and not _is_blank(nodes[-1]):
            levels.pop()
            levels[-1][1].append(Bracket(opening, nodes, atom.text))
        elif atom.text in _CLOSERS and not (is_bar and is_loose) and len(levels) < _DEEPEST:
            levels.append((atom.text, []))
        else:
            nodes.append(atom)
    left = (each for opening, nodes in levels for each in (Atom("sign", opening), *nodes))
    return list(left)[1:]


def _structured(nodes: list[FormulaNode], stack: bool) -> list[FormulaNode]:
    nodes = _rooted(_scripted(nodes, stack))
    return _tidy(_divided(nodes) if stack else nodes)


def _scripted(nodes: list[FormulaNode], stack: bool) -> list[FormulaNode]:
    made: list[FormulaNode] = []
    index = 0
    while index < len(nodes):
        node, index = nodes[index], index + 1
        run = _operand(nodes[index:]) if _is(node, "^", "_") and made else []
        if run and not _is_blank(made[-1]):
            index += len(run)
            script, base = _structured(_bare(run), stack=False), made.pop()
            side = "above" if _is(node, "^") else "below"
            if not isinstance(base, Script):
                base = Script(_tidy([base]), [], [])
            made.append(replace(base, **{side: getattr(base, side) + script}))
        elif isinstance(node, Bracket):
            made.append(replace(node, inside=_structured(node.inside, stack)))
        elif isinstance(node, Atom) and (found := _INDEXED.fullmatch(node.text)):
            name, below = ([*_atoms(part)] for part in found.groups() if part)
            made.append(Script([*name], [*below], []))
        else:
            made.append(_HALF if _is(node, "½") else node)
    return made


def _operand(nodes: list[FormulaNode]) -> list[FormulaNode]:
    """What an exponent or a root sign takes: a bracket, or letters and digits with no gap."""
    if nodes and isinstance(nodes[0], Bracket):
        return nodes[:1]
    run = nodes[:1] if nodes and _is(nodes[0], "−") else []
    for node in nodes[len(run) :]:
        if not isinstance(node, Script) and _kind(node) not in ("number", "variable", "word"):
            break
        run.append(node)
    return run


def _rooted(nodes: list[FormulaNode]) -> list[FormulaNode]:
    made: list[FormulaNode] = []
    index = 0
    while index < len(nodes):
        run = _operand(nodes[index + 1 :]) if _is(nodes[index], "√") else []
        made.append(Root(_tidy(_bare(run))) if run else nodes[index])
        index += 1 + len(run)
    return made


def _divided(nodes: list[FormulaNode]) -> list[FormulaNode]:
    made: list[FormulaNode] = []
    term: list[FormulaNode] = []
    nodes = _with_fractions(nodes)
    for node, following in zip(nodes, [*nodes[1:], None], strict=False):
        is_link = _is(node, *_LINKS, ":") and not isinstance(following, Bracket)
        is_sum = _kind(node) == "operator" and not _is(node, *_PRODUCTS)
        if is_link or is_sum or _kind(node) == "gap":
            made, term = [*made, *_stacked(term), node], []
        else:
            term.append(node)
    return made + _stacked(term)


def _with_fractions(nodes: list[FormulaNode]) -> list[FormulaNode]:
    """Two numbers with a slash and no space between them, as in 1/9, are one number."""
    made: list[FormulaNode] = []
    for node, following in zip(nodes, [*nodes[1:], None], strict=False):
        made.append(node)
        is_fraction = len(made) > 2 and made[-2] == _SLASH and following != _SLASH
        if is_fraction and _kind(node) == _kind(made[-3]) == "number" and made[-4:-3] != [_SLASH]:
            made[-3:] = [Quotient([made[-3]], [node])]
    return made


def _stacked(term: list[FormulaNode]) -> list[FormulaNode]:
    """A product, with its one slash as a fraction bar."""
    if term.count(_SLASH) != 1:
        return term
    at = term.index(_SLASH)
    start = next((i for i in range(at) if not _is_blank(term[i]) and not _is(term[i], "−")), at)
    top, bottom, end = _trimmed(term[start:at]), term[at + 1 :], len(term)
    inner = (each for node in bottom for each in getattr(node, "inside", [node]))
    sums = any(_kind(node) == "large" for node in inner)
    for index, node in enumerate(bottom if not sums else ()):
        if _is(node, *_PRODUCTS):
            if not index or not _is_blank(bottom[index - 1]):
                return term  # a / b·c is meant both ways
            end = at + index
            break
    end -= _is_blank(term[end - 1])
    bottom = _trimmed(term[at + 1 : end])
    larges = [index for index, node in enumerate(top) if _kind(node) == "large"]
    if larges and not sums and not _is_count(bottom):
        start, top = start + larges[-1] + 1, _trimmed(top[larges[-1] + 1 :])
    if not top or not bottom or _is_prose(top) or _is_prose(bottom):
        return term
    return [*term[:start], Quotient(_side(top), _side(bottom)), *term[end:]]


def _side(nodes: list[FormulaNode]) -> list[FormulaNode]:
    """Above or below a fraction bar, brackets are left out, unless they hold a tuple."""
    bare = _bare(nodes)
    is_tuple = any(_is(node, ",") for node in bare) and Atom("opening", "(") not in bare
    return _tidy(nodes if is_tuple else bare)


def _is_count(side: list[FormulaNode]) -> bool:
    """Whether a divisor is plainly the same for all terms of a sum: N, 9 or size²."""
    if len(side) != 1:
        return False
    name = side[0].base[0] if isinstance(side[0], Script) else side[0]
    return _is(name, "N", "n") or _kind(name) in ("number", "word")


def _is_prose(side: list[FormulaNode]) -> bool:
    """Whether words stand beside symbols, so that it is not plain where the operand ends."""
    if all(_kind(node) in ("word", "space") for node in side):
        return sum(_kind(node) == "word" for node in side) > 2
    for left, space, right in zip(side, side[1:], side[2:], strict=False):
        name = left.base[0] if isinstance(left, Script) else left
        joins = _kind(left) in ("operator", "large") or _kind(right) == "operator"
        if _is_blank(space) and not joins and not _is(name, *_FUNCTIONS):
            return True
    return False


def _tidy(nodes: list[FormulaNode]) -> list[FormulaNode]:
    """Without the spaces that operators bring themselves, and with low brackets as atoms."""
    made: list[FormulaNode] = []
    for index, node in enumerate(nodes):
        beside = {_kind(each) for each in nodes[max(index - 1, 0) : index + 2]}
        after_large = index and _kind(nodes[index - 1]) == "large"
        if _kind(node) == "space" and ("operator" in beside or after_large):
            continue
        if isinstance(node, Bracket) and not is_tall(node.inside):
            made += [Atom("opening", node.opening), *node.inside, Atom("closing", node.closing)]
        else:
            made.append(node)
    return made


def is_tall(nodes: list[FormulaNode]) -> bool:
    return any(
        isinstance(node, Quotient | Bracket)
        or (isinstance(node, Script) and is_tall(node.base))
        or (isinstance(node, Root) and is_tall(node.inside))
        for node in nodes
    )


def _bare(nodes: list[FormulaNode]) -> list[FormulaNode]:
    first = nodes[0]
    is_wrapped = isinstance(first, Bracket) and first.opening + first.closing == "()"
    return first.inside if isinstance(first, Bracket) and is_wrapped and not nodes[1:] else nodes


def _trimmed(nodes: list[FormulaNode]) -> list[FormulaNode]:
    filled = [index for index, node in enumerate(nodes) if not _is_blank(node)]
    return nodes[filled[0] : filled[-1] + 1] if filled else []


def _kind(node: FormulaNode | None) -> str:
    return node.kind if isinstance(node, Atom) else ""


def _is(node: FormulaNode | None, *texts: str) -> bool:
    return isinstance(node, Atom) and node.text in texts


def _is_blank(node: FormulaNode) -> bool:
    return _kind(node) in ("space", "gap")
