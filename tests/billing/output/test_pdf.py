"""Turning a template into a PDF."""

import subprocess

from billing.output import pdf

TEXT = "Nettleie med mva for Eksempeldal Nett AS, org.nr. 999 999 999, faktura 327"


def printed_lines(monkeypatch, indentation):
    """The text in cells of many widths, from a little too narrow to a little too wide."""
    cell = '<table style="width: {}mm"><tr><td>{}</td></tr></table>'
    text = indentation + TEXT + indentation
    html = "".join(cell.format(quarters / 4, text) for quarters in range(408, 424))
    monkeypatch.setattr(pdf, "render_to_string", lambda template, context: html)
    content = pdf.render("any.html", {})
    printed = subprocess.check_output(["pdftotext", "-layout", "-", "-"], input=content)
    return [line.strip() for line in printed.decode().splitlines()]


def test_the_indentation_of_a_template_moves_no_line_break(monkeypatch):
    plain = printed_lines(monkeypatch, "")
    assert {TEXT, "327"} <= set(plain)
    assert printed_lines(monkeypatch, "\n    ") == plain
