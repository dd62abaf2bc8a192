"""A person at the admin's forms, who sends what a browser would: the page's own fields, and its CSRF token."""

from html.parser import HTMLParser

from django.contrib.messages.storage import default_storage
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db.models import Model
from django.test import Client
from django.urls import reverse


class Form(HTMLParser):
    """The values that the page's form starts with. Boxes that are not ticked are in `boxes`."""

    def __init__(self, markup):
        super().__init__()
        self.values, self.boxes, self._open = {}, {}, None
        self.feed(markup[markup.index('id="content"') :])

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        name, value, kind = attrs.get("name"), attrs.get("value", ""), attrs.get("type")
        if tag in ("select", "textarea"):
            self._open = tag, name
        elif tag == "option" and self._open and ("selected" in attrs or self._open[1] not in self.values):
            self.values[self._open[1]] = value
        elif tag == "input" and kind in ("checkbox", "radio"):
            (self.values if "checked" in attrs else self.boxes).setdefault(name, []).append(value or "on")
        elif tag == "input" and name and kind not in ("submit", "file"):
            self.values[name] = value

    def handle_data(self, data):
        if self._open and self._open[0] == "textarea":
            self.values[self._open[1]] = data.removeprefix("\n")

    def handle_endtag(self, tag):
        if self._open and tag == self._open[0]:
            self._open = None


class Clerk:
    def __init__(self, user):
        self.client = Client(enforce_csrf_checks=True)
        self.client.force_login(user)

    def open(self, view, *rows, **query):
        """Returns the page's text."""
        self.url = reverse(f"admin:{view}", args=[row.pk for row in rows], query=query)
        return self.follow(self.url)

    def follow(self, url):
        self.url, self.page = url, self.client.get(url)
        assert self.page.status_code == 200, url
        return self.page.text

    def filled(self, tick_all=False, **typed):
        """A file is given as bytes."""
        form = Form(self.page.text)
        typed = {name: value.pk if isinstance(value, Model) else value for name, value in typed.items()}
        return form.values | (form.boxes if tick_all else {}) | typed

    def send(self, values):
        """Returns where it leads and what it says there, or None if the page comes back."""
        files = {name: SimpleUploadedFile("day.csv", value) for name, value in values.items() if type(value) is bytes}
        self.page = self.client.post(self.url, values | files)
        if self.page.status_code != 302:
            return None
        next_request = self.page.wsgi_request
        next_request.COOKIES = {name: cookie.value for name, cookie in self.client.cookies.items()}
        self.client.cookies.pop("messages", None)  # the next page would show them
        return self.page.url, [str(message) for message in default_storage(next_request)]

    def click(self, **typed):
        return self.send(self.filled(**typed))

    def complete(self, **typed):
        """Click through a preview, if the form shows one."""
        answer = self.click(**typed) or self.click(**typed)
        assert answer, self.page.context["adminform"].form.errors
        return answer
