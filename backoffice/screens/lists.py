"""Lists whose cost does not grow with the book."""

from typing import Any

from django.contrib.admin.options import IncorrectLookupParameters
from django.contrib.admin.views.main import PAGE_VAR, ChangeList
from django.core.paginator import InvalidPage, Page, Paginator
from django.http import HttpRequest

from backoffice.screens.keyset import KeysetPage

COUNT_VAR = "count"


class KeysetList(ChangeList):
    """An admin list that counts its rows only when asked to, or when one page holds them all.

    Until then it gives its page's number, so Django offers a bulk action on all pages only with the true one.
    """

    def get_filters_params(self, params: Any = None) -> Any:
        return {name: value for name, value in super().get_filters_params(params).items() if name != COUNT_VAR}

    def get_results(self, request: HttpRequest) -> None:
        try:
            self.page = KeysetPage(self.queryset, request.GET.get(PAGE_VAR, ""), self.list_per_page)
        except InvalidPage as error:
            raise IncorrectLookupParameters(error) from None
        self.result_list, self.multi_page = self.page.rows, self.page.has_other_pages
        self.is_counted = COUNT_VAR in self.params or not self.multi_page
        self.result_count = self.queryset.count() if self.is_counted and self.multi_page else len(self.result_list)
        # The search box gives the number of results where the two differ.
        self.full_result_count = None if self.is_counted and self.query else self.result_count
        self.show_full_result_count, self.can_show_all, self.show_admin_actions = False, False, True
        for carried_on in (self.params, self.filter_params):
            carried_on.pop(COUNT_VAR, None)


class LookaheadPaginator(Paginator[Any]):
    """Pages for the search boxes of forms, which only ask whether another page follows."""

    def page(self, number: int | str) -> Page[Any]:
        self.__dict__["count"] = self.object_list[: max(int(number), 0) * self.per_page + 1].count()  # type: ignore[attr-defined]
        return super().page(number)
