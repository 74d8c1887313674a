"""Training graphs and HCLG for one inventory and lexicon.

G is a transcript or a language model (``grammar``), L the lexicon (``lexicon``), and C and H the context and the HMMs
(``topology``). Each is composed directly into the next, which shares prefixes as determinisation would.
"""

from collections.abc import Sequence

from autolex.base.errors import AutolexError, some
from autolex.graphs.fsa import Fsa
from autolex.graphs.grammar import ngram_grammar, transcript_grammar
from autolex.graphs.lexicon import LexiconTable
from autolex.graphs.topology import compose_hc
from autolex.lang.hmm import Hmm
from autolex.lang.lexicon import Lexicon
from autolex.lang.ngram import NgramModel


class GraphCompiler:
    """The graphs' labels are ``pdf_id + 1``, and their word ids index ``words``."""

    def __init__(self, hmm: Hmm, lexicon: Lexicon) -> None:
        self.hmm = hmm
        self.words = list(lexicon.entries)
        self.table = LexiconTable.of(lexicon, hmm)

    def training_graph(self, words: Sequence[str]) -> Fsa:
        return self.compile(transcript_grammar([self.table.word_id[word] for word in words]))

    def hclg(self, model: NgramModel) -> Fsa:
        if not any(word in self.table.word_id for word in model.words):
            raise AutolexError(f"the lexicon has none of the language model's words: {some(model.words)}")
        return self.compile(ngram_grammar(model, self.table.word_id))

    def compile(self, grammar: Fsa) -> Fsa:
        lg = self.table.compose(grammar)
        return compose_hc(lg, self.hmm)
