"""The experiments of Kajarekar and Hermansky: their baselines, and their two costs apart and together."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from autolex.base.config import Count
from autolex.decoding.decoder import Decoder
from autolex.lang.hmm import Hmm
from autolex.lang.lexicon import Lexicon
from autolex.model.system import System
from autolex.pronunciation.learn import WordTimes, with_silence
from autolex.scoring.wer import score
from autolex.training.em import Trainer
from autolex.training.selection import Candidate, DevEvaluator, best_of
from autolex.units.baselines import flat_start_monophones, mix_up
from autolex.units.merging import MergeStep, Pair, merge_steps, merged_lexicon
from autolex.units.sequences import code_sequences, unit_entropy, with_sequences


@dataclass(frozen=True)
class EntropyConfig:
    phone_states: Count
    word_states: Count
    mixtures: Count
    max_retrainings: Count
    min_recordings: tuple[Count, ...]
    table_words: Count


def grow_to_fixed_size(system: System, config: EntropyConfig, trainer: Trainer) -> System:
    """The baselines get as many passes at full size as the sequences do on top of them."""
    return trainer.train(mix_up(system, config.mixtures, trainer), 2 * trainer.config.passes)


def start_whole_words(times: WordTimes, config: EntropyConfig, trainer: Trainer) -> System:
    """Each recording of a word starts evenly spread over the word's states."""
    lexicon = Lexicon.from_pairs((word, [f"{word}:word"]) for word in trainer.data.vocabulary)
    hmm = Hmm.context_free(dict.fromkeys(lexicon.units, config.word_states))
    labels = {}
    for utterance in trainer.data:
        if utterance.id in times:
            pdfs = np.full(utterance.num_frames, -1)
            for word, start, end in times[utterance.id]:
                states = hmm.states(f"{word}:word")
                pdfs[start:end] = states[np.arange(end - start) * len(states) // max(end - start, 1)]
            labels[utterance.id] = with_silence(pdfs, times[utterance.id])
    return trainer.from_labels(hmm, lexicon, labels)


def starting_point(system: System, config: EntropyConfig, trainer: Trainer) -> System:
    """Both costs need units without context. A system tied in context lends only its lexicon."""
    if system.hmm.has_context or not system.has_gmm:
        monophones = flat_start_monophones(system.lexicon, config.phone_states, trainer)
        return grow_to_fixed_size(monophones, config, trainer)
    return system.without_unused_units()


def learn_sequences(system: System, config: EntropyConfig, trainer: Trainer, evaluator: DevEvaluator) -> Candidate:
    counts = trainer.data.word_counts

    def candidate(least: int) -> Candidate:
        words = [word for word in system.lexicon.entries if counts[word] >= least]
        return evaluator.evaluate(with_sequences(system, words, trainer), min_recordings=least)

    return best_of(map(candidate, config.min_recordings))


def one_word_at_a_time(
    base: Candidate, sequences: System, words: list[str], evaluator: DevEvaluator
) -> dict[str, float]:
    """Dev WER when one word has its sequences and the rest their old units, with the baseline's weights.

    The paper retrains for each word. Here each takes its models from the system trained with all.
    The key "" is the baseline, measured in the same way.
    """
    references = {utterance.id: utterance.words for utterance in evaluator.dev}
    scores = None
    results = {}
    for word in ["", *words]:
        own = {word: sequences.lexicon.entries[word]} if word else {}
        system = replace(
            sequences, lexicon=Lexicon({**base.system.lexicon.entries, **own}), weights=base.system.weights
        )
        decoder = Decoder.of(system, evaluator.lm, evaluator.config, evaluator.runtime)
        scores = scores or decoder.kept_scores(evaluator.dev)
        results[word] = score(references, decoder.decode_scores(evaluator.dev, scores)).wer
    return results


def joint_steps(
    system: System, config: EntropyConfig, trainer: Trainer, evaluator: DevEvaluator
) -> Iterator[tuple[MergeStep, Candidate]]:
    """The paper's future work: merges that lower H(F|U) + H(U|W), with sequences coded after each.

    H(U|W) is taken as it is after coding, which favours merging the units in which a word's variants differ.
    """
    counts = trainer.data.word_counts

    def coded_entropy(lexicon: Lexicon, pair: Pair) -> float:
        varied = Lexicon({word: variants for word, variants in lexicon.entries.items() if len(variants) > 1})
        merged = merged_lexicon(varied, pair).entries
        return sum(counts[w] * unit_entropy(code_sequences(tuple(v))) for w, v in merged.items()) / counts.total()

    for step in merge_steps(system, config.max_retrainings, trainer, evaluator, coded_entropy):
        yield step, learn_sequences(step.system, config, trainer, evaluator)
