"""The layers of the neural language model: an embedding of characters, an LSTM, and a softmax."""

from collections.abc import Callable

import torch
from torch.nn import LSTM, Embedding, Linear

from autolex.lang.neural_lm import LstmArchitecture


class CharacterLstm(torch.nn.Module):
    def __init__(self, architecture: LstmArchitecture) -> None:
        super().__init__()
        self.hidden = architecture.hidden
        self.embedding = Embedding(architecture.codes, architecture.embedding)
        self.lstm = LSTM(architecture.embedding, architecture.hidden)
        self.head = Linear(architecture.hidden, architecture.codes)

    def forward(self, code: torch.Tensor, state: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        """One character of each of several texts: the log probabilities of the next, and the LSTM's new state."""
        before = state[None].split([self.hidden, self.hidden], dim=2)
        x, after = self.lstm(self.embedding(code.long())[None], before)
        return self.head(x[0]).log_softmax(dim=1), torch.cat(after, dim=2)[0]

    def logits(self, codes: torch.Tensor, dropped: Callable[[torch.Tensor], torch.Tensor]) -> torch.Tensor:
        """For training: from (steps, chunks) to (steps, chunks, codes)."""
        return self.head(dropped(self.lstm(dropped(self.embedding(codes)))[0])).float()
