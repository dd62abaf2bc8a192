"""Withdrawing a result post that was entered for the wrong action, or in a wrong form."""

from dataclasses import dataclass
from datetime import date

from backoffice.audit.trail import Operation
from backoffice.errors import Refusal
from backoffice.message import Message, capitalised
from corpactions.adjustment.rewind import Mandate
from corpactions.changes.base import Change
from corpactions.models import PostWithdrawal, ResultPost
from series.days import business_date
from series.models import Underlying


@dataclass(frozen=True)
class ResultPostWithdrawal(Change):
    kind = "result_post"

    post: ResultPost

    @property
    def share(self) -> Underlying:
        return self.post.action.underlying

    @property
    def since(self) -> date:
        return business_date()

    def describe(self) -> str:
        return Message("{post} is withdrawn, together with its breaks.", post=capitalised(self.post))

    def write(self, op: Operation, mandate: Mandate) -> list[str]:
        if PostWithdrawal.objects.filter(post=self.post).exists():
            raise Refusal("{post} has been withdrawn already.", post=capitalised(self.post))
        op.append([PostWithdrawal(post=self.post)])
        op.record("withdrew a result post for", self.post.action, after={"part": self.post.part})
        return []
