"""The speakers whom the paper's tables compare, each with speech for F1, for F2, for tuning and for testing."""

from dataclasses import dataclass

from autolex.features.dataset import Dataset

_TEST_SHARE = 0.15  # of a speaker whom only the training set has
_DEV_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Speaker:
    """No utterance is in two of the sets."""

    name: str
    untranscribed: Dataset
    transcribed: Dataset
    dev: Dataset
    test: Dataset

    @classmethod
    def of(cls, name: str, speech: Dataset, dev: Dataset, test: Dataset, max_minutes: float) -> "Speaker":
        """F1 gets half of the speech, up to that many minutes, and F2 the rest."""
        return cls(name, *_parted(speech, min(max_minutes, speech.minutes / 2)), dev, test)


def in_all_sets(train: Dataset, dev: Dataset, test: Dataset, max_minutes: float, min_minutes: float) -> list[Speaker]:
    """Those with the most speech first."""
    devs = dev.by_speaker()
    tests = test.by_speaker()
    return [
        Speaker.of(name, speech, devs[name], tests[name], max_minutes)
        for name, speech in _longest_first(train, min_minutes)
        if name in devs and name in tests
    ]


def in_training(train: Dataset, max_minutes: float, min_minutes: float) -> list[Speaker]:
    """The same, with dev and test held out of each one's training speech."""
    speakers = []
    for name, speech in _longest_first(train, min_minutes):
        test, rest = _parted(speech, _TEST_SHARE * speech.minutes)
        dev, rest = _parted(rest, _DEV_SHARE * speech.minutes)
        if len(rest) > 1:
            speakers.append(Speaker.of(name, rest, dev, test, max_minutes))
    return speakers


def _longest_first(data: Dataset, min_minutes: float) -> list[tuple[str, Dataset]]:
    enough = [(name, speech) for name, speech in data.by_speaker().items() if speech.minutes >= min_minutes]
    return sorted(enough, key=lambda pair: -pair[1].minutes)


def _parted(data: Dataset, minutes: float) -> tuple[Dataset, Dataset]:
    part = data.at_most(minutes)
    taken = {utterance.id for utterance in part}
    return part, Dataset(utterance for utterance in data if utterance.id not in taken)
