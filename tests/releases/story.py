"""A small simulated installation with something of every kind in it, made by the product's own operations."""

from dataclasses import replace
from datetime import date, timedelta
from unittest import mock

import pyotp
from django.db import transaction

from ftc.close import export, judging, sheets
from ftc.close.models import Verdict
from ftc.notices import costs
from ftc.settlement import operations as settled
from ftc.settlement.models import Charge as Settled
from ftc.supporting import operations as exports
from portal.accounts import grants, tokens
from portal.accounts import operations as accounts
from portal.accounts.models import Customer, User
from portal.billing import attachments
from portal.billing.disputes import decisions
from portal.billing.disputes import operations as disputes
from portal.billing.disputes.models import Outcome
from portal.billing.disputes.thread import Message
from portal.billing.kinds import KINDS
from portal.core import facts
from portal.intake import jobs as intake
from portal.intake.models import State, Upload
from portal.jobs import queue
from portal.records import operations as records
from portal.records import transfers
from portal.signin import factors
from tests.support import billing, make, portal, settlement, wind

NOW = make.NOW + timedelta(microseconds=123_456)
JUNE, SOURCE = date(2025, 6, 1), "simulated data"
PUBLIC = "simulated-and-public"  # the analyst's password, and its token after "tl_"
APP_SECRET = "SIMULATED" * 3 + "TOTPS"
LOG = attachments.Upload("simulated-log-é.bin", b"Simulated.\n" + bytes(range(256)))


def tell():
    _records()
    ridge = Customer.objects.get(name="Ridge Wind LLC")
    roles = {"staff": ("staff", None), "second": ("staff", None), "analyst": ("analyst", ridge), "feed": ("feed", None)}
    for name, (role, customer) in roles.items():
        accounts.add_user(name, role, customer, NOW)
    staff, second, analyst = (User.objects.get(username=name) for name in ("staff", "second", "analyst"))
    analyst.set_password(PUBLIC)
    analyst.save()
    with mock.patch("secrets.token_urlsafe", return_value=PUBLIC):
        tokens.issue(analyst, NOW)
    portal.issue(staff, NOW)

    charge = portal.standing()[0]
    message = Message("Simulated. Our meter reads 2 MW lower — see the log.", (LOG,))
    dispute = disputes.file(analyst, KINDS["ftc"], charge.pk, [billing.A, billing.B], "meter", None, message, NOW)
    _store(make.dataset(meter=make.readings(("13:00", "13:30", 110))))
    seen = decisions.preview(dispute, Outcome.ADJUSTED, 0, NOW).seen
    decisions.decide(staff, dispute, Outcome.ADJUSTED, 0, seen, Message("Simulated. The meter read high."), NOW)
    dispute.refresh_from_db()
    if dispute.proposal_id:
        decisions.approve(second, dispute, dispute.proposal_id, NOW)
    invoice = attachments.Upload("simulated-cost.csv", b"item,amount\nSimulated energy,42.50\n")
    costs.record_measure(staff, ridge, date(2025, 6, 10), 4250, "Simulated.", NOW, documents=[invoice])

    _access(staff, second, ridge)
    _upload(staff)
    exports.for_version(analyst, portal.standing()[0].current, NOW)
    exports.for_range(analyst, ridge, None, date(2025, 6, 10), date(2025, 6, 10), NOW)
    exports.for_range(staff, Customer.objects.get(name="Vale Power"), None, JUNE, date(2025, 6, 10), NOW, "deviation")
    queue.run_due(lambda: NOW)
    _close(staff)
    for each in Settled.objects.filter(current__rows__gt=0):
        settled.archive(each.current)

    # Left undone, so that whoever opens this must still understand a job: it charges the second order.
    late = billing.limit("15:00", "15:15", "L2")
    records.store(make.dataset(late), SOURCE, NOW, simulated=True)


def _store(dataset):
    records.store(dataset, SOURCE, NOW, simulated=True)
    queue.run_due(lambda: NOW)


def _records():
    plant = make.dataset(wind.resource(), make.tag(make.step("10:00", "20:00", 112)), billing.limit())
    plant.meter["RIDGE", facts.MeterSource.BPA] = make.readings(("12:00", "16:00", 112))
    plant.prices[facts.PriceSeries.MIDC] = billing.INDEX
    plant.reserves = wind.samples(("11:00", "11:02", -50), ("11:03", "11:06", -95))
    _store(plant)

    schedule = make.tag(make.step("00:00", "12:00", 200), tag_id="BPAT_VALEGAS_0000001_PACW", resource="VALE-GAS")
    gas = replace(make.resource("VALE-GAS", "Vale Power", "generator"), capacity_kw=250_000)
    hours = ("00:00", "02:00", 200), ("02:00", "08:00", 150), ("08:00", "12:00", 200)
    deviation = make.dataset(gas, schedule, meter=make.readings(*hours, seconds=3600), of=gas.name)
    deviation.prices[facts.PriceSeries.LMP] = make.prices(("00:00", "23:00", 60))
    for dataset in (deviation, settlement.trade(), settlement.shared_offset()):
        _store(dataset)


def _access(staff, second, ridge):
    vale = Customer.objects.get(name="Vale Power")
    transfers.transfer("VALE-GAS", ridge, date(2025, 6, 11), staff, "Simulated.", NOW)
    for name, customer, others, plants in (("agent", vale, [ridge], []), ("limited", ridge, [], ["VALE-GAS"])):
        user = accounts.add_account(name, "analyst", customer, NOW, f"{name}@example.test", by=staff)
        grants.grant(user, others, plants, staff, "Simulated.", NOW)
    factors.enrol(second, APP_SECRET, pyotp.TOTP(APP_SECRET).at(NOW), NOW, replacing=False, session_key=None)


def _close(staff):
    export.export(staff, JUNE, NOW)
    left = sheets.exceptions(sheets.sheets(staff, JUNE, NOW))
    judging.judge(staff, left, Verdict.LEAVE, "Simulated.", NOW)


def _upload(staff):
    kept = attachments.Upload("simulated-prices.csv", b"series,start,price,seconds\nmidc,2025-06-11 00:00,41.25,3600\n")
    attachments.keep(kept)
    upload = Upload(name=kept.name, size=len(kept.content), sha256=kept.sha256, by=staff, sent_at=NOW)
    upload.settings = {"table": "prices"}
    with transaction.atomic():
        intake.start(upload, State.READING, NOW)
