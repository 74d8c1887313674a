"""The kinds of recogniser, by the names that ``model.json`` gives them."""

from autolex.model.recognisers.base import Recogniser
from autolex.model.recognisers.gmm import GmmRecogniser
from autolex.model.recognisers.hybrid import HybridRecogniser
from autolex.model.recognisers.lfmmi import LfmmiRecogniser
from autolex.model.recognisers.two_views import TwoViewRecogniser

KINDS: dict[str, type[Recogniser]] = {
    own.kind: own for own in (GmmRecogniser, HybridRecogniser, LfmmiRecogniser, TwoViewRecogniser)
}
