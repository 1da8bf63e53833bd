"""Portal pages through gunicorn, ten at a time, and the admin's lists and searches."""

import socket
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import requests
from django.contrib import admin
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from benchmarks import company
from benchmarks.visitors import as_administrator, as_customer
from billing.records.customers.models import Customer
from portal.demo import made_up

AT_A_TIME, ROUNDS = 10, 30
meters = int(sys.argv[1])
company.ensure_billed(meters)


def visitor(number):
    customer = Customer.objects.get(number=number)
    client = as_customer(customer)
    urls = {
        name: reverse(name) for name in ("home", "invoices", "contracts", "norgespris", "inbox")
    }
    urls["invoice"] = reverse("invoice", args=[customer.invoices.latest("pk").pk])
    urls["statement"] = reverse("statement", args=[customer.pk])
    urls["use"] = reverse("site_use", args=[customer.grid_contracts.get().pk])
    return client, urls


def queries(client, url):
    with CaptureQueriesContext(connection) as captured:
        assert client.get(url, headers={"host": "localhost"}).status_code == 200, url
    return len(captured)


def portal():
    visitors = [visitor(str(n * (meters // 100) * 10)) for n in range(AT_A_TIME)]
    listener = socket.create_server(("127.0.0.1", 0))
    command = [
        "gunicorn",
        "portal.wsgi",
        f"--bind=fd://{listener.fileno()}",
        "--workers=2",
        "--threads=4",
    ]
    server = subprocess.Popen(
        [sys.executable, "-m", *command, "--log-level=error", "--no-control-socket"],
        pass_fds=[listener.fileno()],
    )

    def visit(client, url, rounds):
        seconds = []
        with requests.Session() as session:
            session.trust_env = False
            cookies = {"sessionid": client.cookies["sessionid"].value}
            for _round in range(rounds):
                started = time.perf_counter()
                address = f"http://127.0.0.1:{listener.getsockname()[1]}{url}"
                response = session.get(
                    address, cookies=cookies, headers={"Connection": "close"}, allow_redirects=False
                )
                seconds.append(time.perf_counter() - started)
                assert response.status_code == 200
        return seconds

    try:
        with ThreadPoolExecutor(AT_A_TIME) as pool:
            for name in visitors[0][1]:
                for rounds in (3, ROUNDS):
                    runs = [
                        pool.submit(visit, client, urls[name], rounds) for client, urls in visitors
                    ]
                    p95 = np.percentile([run.result() for run in runs], 95) * 1000
                counts = sorted({queries(client, urls[name]) for client, urls in visitors})
                print(f"Page {name}: p95 {p95:.0f} ms, queries {counts}")
    finally:
        server.terminate()
        server.wait()


def lists():
    client, times = as_administrator(), {}
    urls = ["/admin/"]
    for model, page in admin.site._registry.items():
        url = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist")
        terms = (
            (f"{meters // 2}", made_up.meter_id(meters // 2), "Eksempel")
            if page.search_fields
            else ()
        )
        urls += [url, *(f"{url}?q={term}" for term in terms)]
    for url in urls:
        queries(client, url)
        started = time.perf_counter()
        queries(client, url)
        times[url] = (time.perf_counter() - started) * 1000
    print(
        f"Admin: {len(urls)} lists and searches, "
        f"median {np.median([*times.values()]):.0f} ms. The slowest:"
    )
    for url in sorted(times, key=times.get, reverse=True)[:6]:
        print(f"  {times[url]:.0f} ms {url}")


portal()
lists()
