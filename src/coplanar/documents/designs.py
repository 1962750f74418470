"""Where a text has several designs, which of the inputs round a result belong to the others."""

import itertools
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from coplanar.documents.givens import Given
from coplanar.documents.mentions import is_length
from coplanar.documents.text import FORMULA

_RECORD = re.compile(r"(?P<label>(?=\S*[A-Za-z])[\w#][\w #.-]{0,30})[;:] .*; ")
_LABEL = r"[A-Za-z][\w-]+(?: [A-Z\d]{1,2})?"
_SUBJECT = re.compile(
    rf"(?:^\W*|[,;)] |\b(?:and|while|whereas|but|of) )(?:[Tt]he |[Oo]ur )?({_LABEL})(?::| has| have| uses?| is) "
)
_OWNER = re.compile(rf"^ for (?:the )?({_LABEL})\W*$")
_ANY_DESIGN = re.compile(
    r"(?i)it|this|that|which|we|they|one|and|then|line|waveguide|G?CPWG?|CPS|strips|design|structure|geometry|device"
    r"|example|case|note|results?"
)
_OUT_OF_ORDER = re.compile(
    r"(?i)\b(?:from|instead|than|replac\w+|in place|between|versus|vs|range|reverse\w*|latter|order)\b"
)
_LEADS_TO_INPUT = re.compile(r"[^,;]{0,24}\b(?:for|at|with|on|when|if)\b[^,;]{0,24}")
_NEXT_IN_LIST = re.compile(r"(?:,? and |, )(?P<lead>.*)")
_TWO_SUBJECTS = re.compile(rf" and [^\d{FORMULA}]*$")
_INPUT_NOUNS = ("strip", "gap", "h", "eps_r")


@dataclass
class Designs:
    givens: list[Given]
    kind: Callable[[Given], str]
    _apart: dict[Given, set[Given]] = field(default_factory=dict)
    _labels: dict[Given, tuple[str | None, str | None]] = field(default_factory=dict)

    def own(self, given: Given, others: Sequence[Given]) -> list[Given]:
        """Without those that a table's label, a clause's subject or the order in the sentence gives to another."""
        if given not in self._apart:
            self._apart[given] = self._of_other_results(given)
        apart = self._apart[given] | self._of_other_records(given, others) | self._of_other_subjects(given, others)
        return [one for one in others if one not in apart]

    def peers(self, given: Given) -> list[Given]:
        """The values of its kind in its sentence, in order, and itself among them."""
        alike = (one for one in self._beside(given) if self.kind(one) == self.kind(given))
        alike = (one for one in alike if one.name == given.name or not (one.name and given.name))
        return sorted((given, *alike), key=lambda one: one.position)

    def subject_with_widths(self, given: Given) -> str | None:
        """That of its clause, if two lengths were given for it before."""
        subject = self._names(given)[1]
        own = (one for one in given.among(self.givens) if self._names(one)[1] == subject and is_length(one.number))
        return subject if sum(one.position < given.position for one in own) > 1 else None

    def _beside(self, given: Given) -> list[Given]:
        others = (one for one in given.beside(self.givens) if one.position != given.position)
        return sorted(others, key=lambda one: one.position)

    def _in_sentence_before(self, given: Given) -> list[Given]:
        last = next((one for one in given.among(self.givens) if given.distance(one)[0] == 1), None)
        return sorted([last, *self._beside(last)], key=lambda one: one.position) if last else []

    def _of_other_results(self, given: Given) -> set[Given]:
        """As in "gaps of 3 and 6 μm give 41.8 and 50.9 Ω", where the first goes with the first."""
        results = self.peers(given)
        if len(results) < 2 or _OUT_OF_ORDER.search(
            given.equation.section.prose, given.sentence.start, given.sentence.stop
        ):
            return set()
        # A round one may be an aim, which needs no inputs.
        if any(re.fullmatch(r"\d0*|75", one.number.digits) for one in results):
            return set()
        sorts = defaultdict(list)
        # It may pair them with two subjects instead.
        words = given.equation.section.prose
        is_in_order = "respectively" in words[results[-1].end : given.sentence.stop]
        is_in_order = is_in_order and not _TWO_SUBJECTS.search(words, given.sentence.start, results[0].equation.at)
        earlier = self._in_sentence_before(given) if is_in_order else []
        for one in (*earlier, *self._beside(given)):
            if one not in results and (one.name or one.noun in _INPUT_NOUNS):
                sorts[one.name or one.noun, one.sentence].append(one)
        lists = (inputs for inputs in sorts.values() if len(inputs) == len(results))
        paired = (inputs for inputs in lists if is_in_order or _are_paired(inputs, results))
        return {one for inputs in paired for one in inputs if one is not inputs[results.index(given)]}

    def _of_other_records(self, given: Given, others: Sequence[Given]) -> set[Given]:
        """If its words or its record name some of a table's designs. Each of several results has those before it."""
        labels = {label for one in others if (label := self._names(one)[0]) and given.distance(one)[0]}
        prose, at = given.equation.section.prose, given.equation.at
        starts = [one.equation.at for one in self.peers(given) if one.equation.at < at][-1:] if labels else []
        for start in (*starts, given.sentence.start):
            if named := {label for label in labels if re.search(_naming(label), prose[start:at])}:
                return {one for one in others if self._names(one)[0] in labels - named}
        return set()

    def _of_other_subjects(self, given: Given, others: Sequence[Given]) -> set[Given]:
        """As in "the feed has s = 6 μm and the resonator has s = 10 μm. The resonator has Z0 = 76.2 Ω"."""
        if not (subject := self._names(given)[1]):
            return set()
        own = {one.name or one.noun: one for one in reversed(others) if self._names(one)[1] == subject}
        rivals = (one for one in others if self._names(one)[1] not in (None, subject) and (one.name or one.noun) in own)
        # What its own sentence says may replace what was said of its subject before.
        return {one for one in rivals if given.distance(one)[0] or not given.distance(own[one.name or one.noun])[0]}

    def _names(self, given: Given) -> tuple[str | None, str | None]:
        """The label of its record in a table, and the subject of its clause."""
        if given not in self._labels:
            prose, sentence = given.equation.section.prose, given.sentence
            record = _RECORD.fullmatch(prose, sentence.start, sentence.stop)
            before = prose[sentence.start : given.equation.at]
            subjects = [*_OWNER.findall(given.words_after), *_SUBJECT.findall(before)[-1:]] * (not record)
            subject = next((one.lower() for one in subjects if not _ANY_DESIGN.fullmatch(one)), None)
            self._labels[given] = record["label"] if record else None, subject
        return self._labels[given]


def _are_paired(inputs: list[Given], results: list[Given]) -> bool:
    """Whether they take turns, or are two lists."""
    prose = results[0].equation.section.prose
    ins, outs = ([one.equation.at for one in givens] for givens in (inputs, results))
    if _is_rising(ins, outs):
        return True
    if _is_rising(outs, ins):
        return all(_LEADS_TO_INPUT.fullmatch(prose, *span) for span in zip(outs, ins, strict=True))
    return (ins[-1] < outs[0] or outs[-1] < ins[0]) and _is_list(inputs) and _is_list(results)


def _is_list(givens: list[Given]) -> bool:
    """Whether no words stand between them but those that lead to the first."""
    prose, start = givens[0].equation.section.prose, givens[0].equation.at
    joints = (_NEXT_IN_LIST.fullmatch(prose, one.end, other.equation.at) for one, other in itertools.pairwise(givens))
    return all(joint and prose.endswith(joint["lead"], 0, start) for joint in joints)


def _is_rising(first: list[int], second: list[int]) -> bool:
    turns = [at for pair in zip(first, second, strict=True) for at in pair]
    return turns == sorted(turns)


def _naming(label: str) -> str:
    """A short one has its own case, and A is no article."""
    pattern = rf"(?<![\w-]){re.escape(label)}(?![\w-]| ?=)"
    return f"(?i){pattern}" if len(label) > 3 else rf"(?!^A [a-z\d]|(?<=^ )A [a-z\d]){pattern}"
