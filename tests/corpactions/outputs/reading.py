"""Reading pages and downloads back, as their users would."""

import csv
import io
from html import unescape

import openpyxl
from django.test import Client
from django.urls import reverse
from django.utils.html import strip_tags
from pypdf import PdfReader


def get(user, view, *args, **query):
    client = Client()
    client.force_login(user)
    return client.get(reverse(f"admin:{view}", args=args), query)


def page_text(response):
    assert response.status_code == 200
    return " ".join(unescape(strip_tags(response.text.replace("><", "> <"))).split())


def pdf_text(content):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(content)).pages).split())


def csv_rows(response):
    return list(csv.reader(io.StringIO(response.content.decode("utf-8-sig"))))


def sheet(content):
    return openpyxl.load_workbook(io.BytesIO(content)).active


def sheet_rows(content):
    return [list(row) for row in sheet(content).values]
