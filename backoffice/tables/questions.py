"""What a table does not settle, so that a person must say it."""

from collections.abc import Sequence
from typing import NamedTuple

from backoffice.errors import Refusal
from backoffice.message import Message, joined


class Question(NamedTuple):
    sentence: str
    setting: str  # the field of `Notation` that answers it
    flag: str  # how to answer it at the shell
    subject: str = ""  # the heading or the part that it is about


class OpenQuestions(Refusal):
    """Its sentences are for the shell. A screen shows the questions beside the fields that answer them."""

    def __init__(self, questions: Sequence[Question]) -> None:
        self.questions = list(dict.fromkeys(questions))
        flags = joined(dict.fromkeys(each.flag for each in questions), "; ")
        super().__init__(
            *dict.fromkeys(each.sentence for each in questions), Message("Answer with {flags}.", flags=flags)
        )
