import pytest
import soundfile

from tests.support import recipe, succeeded
from tests.synthetic import LEXICON, Voice

# Words that a page, a shell, a spreadsheet or a symbol table could take for something else.
ODD = {"</script><b>": "sub", "$(x)": "dik", "=1+1": "kas", "<eps>": "iba", "#0": "uda"}


@pytest.fixture(scope="session")
def work(tmp_path_factory):
    """A trained work folder with an open vocabulary. One test transcript has a wrong word and an extra one."""
    corpus, work = tmp_path_factory.mktemp("in") / "<i>corpus", tmp_path_factory.mktemp("work")
    voice = Voice({**LEXICON, **{word: list(phones) for word, phones in ODD.items()}})
    for name, count in (("train", 70), ("dev", 5), ("test", 5)):
        (corpus / name).mkdir(parents=True)
        for number in range(count):
            wrong = (name, number) == ("test", 0)
            speech = voice.say(["bad", "kid", "bus"] if wrong else voice.sentence())
            soundfile.write(corpus / name / f"u{number}.wav", speech.samples, voice.rate)
            (corpus / name / f"u{number}.txt").write_text("bad <u>unheard</u> bus ski" if wrong else speech.text)
    options = ["--systems", "joint_gmm", "--vocabulary", "open", "--letters", "<>/$()=+#"]
    succeeded(recipe("custom", "--corpus", corpus, "--work-dir", work, *options))
    return work
