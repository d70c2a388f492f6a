"""Rows of means, deviations and limits among the specimens, in any language.

Three things give one away: a label unlike the specimens' names, numbers that equal a statistic of
the rows above, and a place beside another such row. No row is left out for just one of them.
"""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import groupby, pairwise

import numpy as np

from labrig.importers.results.statistics import SPREADS, Match, Measure, Rows, match
from labrig.importers.tables.titles import fold
from labrig.importers.tables.vocabulary import STATISTIC, is_summary

Texts = Sequence[str]
_MOST_ROWS_TRIED = 400
_LONGEST_SUMMARY = 8
_SYMBOL = re.compile(r"(n|k|count|mean|sd|cov|cv)\W*", re.IGNORECASE)
_LIMIT = re.compile(
    r"exclusion (value|limit)|% ?(excl|value|limit|fra[ck]til|quantil|percentil|tile)"
    r"|characteristic value|tolerance limit|\dth percentile|charakteristischer wert",
    re.IGNORECASE,
)


@dataclass
class SummaryRows:
    """`labels` are the columns of words and names, and `names` the one that names specimens.

    `totals` are the lines that were already left out for their labels.
    """

    labels: Sequence[Texts]
    names: Texts | None
    measures: Sequence[Measure]
    lines: Sequence[int]
    totals: Sequence[int]
    sure: set[int] = field(default_factory=set)
    suspect: set[int] = field(default_factory=set)

    def find(self) -> None:
        count = len(self.lines)
        self._is_specimen = np.ones(count, bool)
        self._groups = [
            np.array(texts, dtype=object) for texts in self.labels[:6] if texts is not self.names
        ]
        self._borders = {bisect_left(self.lines, line) for line in self.totals}
        self._worded = {row for texts in self.labels[:3] for row in _worded_rows(texts)}
        odd = sorted(self._symbols() | self._worded | self._unlike_names())
        if len(odd) > _MOST_ROWS_TRIED:
            odd = sorted(self._worded)[-_MOST_ROWS_TRIED:]
        for _, run in groupby(enumerate(odd), lambda pair: pair[1] - pair[0]):
            self._judge([row for _, row in run])
        for start, end in self._stretches()[-_MOST_ROWS_TRIED // _LONGEST_SUMMARY :]:
            self._judge_end(start, end)
        self.suspect -= self.sure

    def _symbols(self) -> set[int]:
        """Rows such as "n" or "K" beside a summary. Those under one count as worded."""
        texts = self.labels[0] if self.labels else ()
        found = set()
        below, above = (
            self._borders | {row + 1 for row in self._worded},
            self._borders | self._worded,
        )
        for step, starts in ((1, below), (-1, {row - 1 for row in above})):
            for row in starts:
                while 1 < row < len(texts) and _SYMBOL.fullmatch(texts[row]):
                    if texts[row] in (texts[row - 1], *texts[row + 1 : row + 2]):
                        break  # a group's name
                    found.add(row)
                    self._worded.update([row] if step > 0 else [])
                    row += step
        return found

    def _unlike_names(self) -> set[int]:
        """Rows whose name is lacking, or is not built as the others are."""
        if self.names is None:
            firsts = (texts for texts in self.labels[:1] if all(texts[:3]))
            return {row for texts in firsts for row, text in enumerate(texts) if not text}
        forms = [_form(name) for name in self.names]
        counts = Counter(forms)
        usual = {form for form in counts if re.search(r"9", form) and counts[form] > 2}
        usual = (usual | set(forms[:2])) - {""}
        return {row for row, form in enumerate(forms) if row > 1 and form not in usual}

    def _judge(self, run: list[int]) -> None:
        """Decide on neighbouring rows with odd labels."""
        matches: dict[int, Match] = {}
        for row in run:
            found = matches[row] = self._best_match(row)
            is_under = row in self._borders or (row - 1 in run and not self._is_specimen[row - 1])
            if self._is_sure(row, found):
                self.sure.add(row)
            # Until it is settled, a likely summary stays out of the statistics of the next rows.
            is_likely = found.is_telling or (is_under and (found.statistics or found.is_foreign))
            is_likely = is_likely or (found.statistics and found.is_foreign)
            self._is_specimen[row] = not (row in self.sure or is_likely or row in self._worded)
        kinds = {name for found in matches.values() for name in found.statistics}
        telling = [row for row in run if matches[row].is_telling]
        has_spread = any(m.statistics & SPREADS and m.is_low for m in matches.values())
        if "mean" in kinds and has_spread and len(telling) > 1:
            self.sure.update(telling)
        for order, step in ((run, -1), (run[::-1], 1)):
            for row in order:
                if row + step in self.sure or row + max(step, 0) in self._borders:
                    self._judge_neighbour(row, matches[row], is_below=step < 0)
        self.suspect.update(telling, self._worded.intersection(run))
        self._is_specimen[run] = [row not in self.sure for row in run]
        self._borders.update(row + 1 for row in run if row in self.sure)

    def _is_sure(self, row: int, found: Match) -> bool:
        if any(_LIMIT.search(texts[row]) for texts in self.labels[:1]):
            return True
        if row in self._worded:
            is_named = self.names and len(self.names[row]) > 3 and is_summary(self.names[row])
            is_apart = self._is_numbered(0) and self._is_numbered(1) and not self._is_numbered(row)
            return bool(is_named or is_apart or found.statistics)
        is_bare = not any(texts[row] for texts in self.labels)
        is_wide = "mean" in found.statistics and found.columns > 2 and not self._is_numbered(row)
        return is_wide or (found.is_telling and (is_bare or found.is_foreign))

    def _is_numbered(self, row: int) -> bool:
        return self.names is not None and "9" in _form(self.names[row])

    def _judge_neighbour(self, row: int, found: Match, is_below: bool) -> None:
        lacks_labels = any(all(texts[:3]) and not texts[row] for texts in self.labels[:3])
        is_worded = row in self._worded
        is_equal = found.is_telling or (found.statistics and (is_below or found.is_foreign))
        is_equal = is_equal and (found.is_foreign or not self._is_numbered(row))
        if is_equal or is_worded or (is_below and lacks_labels):
            self.sure.add(row)
        elif is_below or lacks_labels or found.statistics:
            self.suspect.add(row)

    def _best_match(self, row: int) -> Match:
        found = (match(self.measures, row, above) for above in self._references(row))
        return max(found, key=lambda m: (m.is_telling, bool(m.statistics)), default=Match())

    def _references(self, row: int) -> Iterator[Rows]:
        """The rows since the last summary, all the rows above, and those of the row's group."""
        above = np.flatnonzero(self._is_specimen[:row])
        if len(above) < 2:
            return
        yield above[above >= max((b for b in self._borders if b <= above[-1]), default=0)]
        yield above
        label = f" {fold(' '.join(texts[row] for texts in self.labels[:3]))} "
        for groups in self._groups:
            cells = groups[above]
            known = set(cells[-2000:])
            named = [name for name in known if name and f" {fold(name)} " in label][:3]
            yield from (above[cells == name] for name in {cells[-1], *named})

    def _stretches(self) -> list[tuple[int, int]]:
        """The whole table, and each group's rows, where no summary was found under them."""
        count = len(self.lines)
        stretches = [(0, count)]
        for groups in self._groups[:1]:
            edges = [0, *(np.flatnonzero(groups[1:] != groups[:-1]) + 1).tolist(), count]
            stretches[:0] = [(a, b) for a, b in pairwise(edges) if b - a > 3]
        return [(a, b) for a, b in stretches if b not in self._borders]

    def _judge_end(self, start: int, end: int) -> None:
        """Look for a mean and a spread in the last rows, though their labels show nothing."""
        for row in range(max(start + 3, end - _LONGEST_SUMMARY), end):
            above = start + np.flatnonzero(self._is_specimen[start:row])
            first = match(self.measures, row, above)
            if row in self.sure or "mean" not in first.statistics:
                continue
            below = {r: match(self.measures, r, above) for r in range(row + 1, end)}
            if any(found.statistics & SPREADS and found.is_foreign for found in below.values()):
                rows = [row, *(r for r, found in below.items() if found.statistics)]
                (self.suspect if self._is_numbered(row) else self.sure).update(rows)
                self.suspect.update(below)
                self._is_specimen[list(self.sure)] = False
                return
            if row == end - 1 and (first.is_foreign or first.columns > 2):
                self.suspect.add(row)


def _form(name: str) -> str:
    """`J12-b` is `a9-a`."""
    return re.sub(r"\d+", "9", re.sub(r"[^\W\d_]+", "a", name))


def _worded_rows(texts: Texts) -> set[int]:
    """The rows with a statistic's name in a label, unless it is a group's: "Mean oak" in each."""
    worded = {text for text in set(texts) if text in STATISTIC or _LIMIT.search(text)}
    if not worded or worded & set(texts[:2]):
        return set()
    return {
        row
        for row, text in enumerate(texts)
        if text in worded and text not in (texts[row - 1], *texts[row + 1 : row + 2])
    }
