"""Messages, against an SMTP server that the test starts on loopback."""

import datetime as dt
import email
import email.policy
import socket
from types import SimpleNamespace

import pytest
from aiosmtpd.controller import Controller

from indexcore import InputError
from indexcore.desk.desk_file import read_desk
from indexcore.desk.telling.notifying import notify
from tests.desk.small import MON, TRUE, TUE, WED, SmallDesk

SECRET = "a-secret-token"


class Inbox(list):
    async def handle_DATA(self, server, session, envelope):
        message = email.message_from_bytes(envelope.content, policy=email.policy.default)
        body = message.get_body(["plain"]).get_content()
        self.append(SimpleNamespace(to=envelope.rcpt_tos, headers=message, body=body))
        return "250 OK"


@pytest.fixture
def mail(monkeypatch):
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    address = f"mailto://127.0.0.1:{port}?from=desk@example.com&to={SECRET}@example.com"
    monkeypatch.setenv("OPS_MAIL", f"{address}&smtp=127.0.0.1&mode=insecure")
    server = Controller(inbox := Inbox(), hostname="127.0.0.1", port=port)
    server.start()
    inbox.stop = server.stop
    yield inbox
    inbox.stop()


@pytest.fixture
def desk(tmp_path):
    desk = SmallDesk(tmp_path / "desk", "AAA")
    desk.top["notify"] = ["OPS_MAIL"]
    return desk


def test_a_message_goes_when_an_exception_opens_and_when_it_closes(desk, mail):
    desk.morning(MON)
    assert mail == []
    desk.official["AAA"][TUE] += 25
    for _ in range(2):
        assert desk.morning(TUE).warnings == ()
    desk.accept("AAA", TUE)
    assert [each.headers["subject"] for each in mail] == [
        "indexcore desk desk: 1 opened",
        "indexcore desk desk: 1 closed",
    ]
    assert f"E1 break, AAA, {TUE}" in mail[0].body
    assert f"{TRUE[TUE]:.2f}" not in mail[0].body
    assert SECRET.encode() not in (desk.folder / "journal.sqlite").read_bytes()


def test_a_level_that_is_missing_at_the_deadline_is_told_once(desk, mail, monkeypatch):
    del desk.official["AAA"][MON]
    desk.morning(MON)
    desk.top["deadline"] = "09:00"
    desk.deliver(MON)
    for hour in (8, 9, 10):
        notify(read_desk(desk.folder), dt.datetime.combine(TUE, dt.time(hour)))
        assert len(mail) == 1 + (hour >= 9)
    assert mail[1].headers["subject"].endswith("1 still waiting at the deadline")


def test_a_message_that_fails_is_a_warning_and_is_sent_later(desk, mail, monkeypatch, run):
    desk.official["AAA"][MON] += 25
    desk.deliver(MON)
    for address in (f"nonsense://{SECRET}", ""):
        with monkeypatch.context() as patched:
            patched.setenv("OPS_MAIL", address)
            done = run("morning", desk.folder, "--date", MON)
        assert (done.status, "OPS_MAIL was not sent" in done.err) == (1, True)
        assert SECRET not in done.out + done.err
    desk.morning(WED)
    assert len(mail) == 1


def test_a_server_that_is_down_does_not_fail_a_clean_run(desk, mail):
    desk.morning(MON)
    mail.stop()
    mail.stop = lambda: None
    desk.entries["AAA"]["tolerance"] = 0.01
    done = desk.morning(TUE)
    assert (done.status, len(done.warnings)) == ("match", 1)


def test_a_name_stays_text_in_the_header(tmp_path, mail):
    desk = SmallDesk(tmp_path / "Zürich =?utf-8?q?x?=\r\nBcc: other@example.com", "AAA")
    desk.top["notify"] = "OPS_MAIL"
    del desk.official["AAA"][MON]
    desk.morning(MON)
    (message,) = mail
    assert (message.to, message.headers["bcc"]) == ([f"{SECRET}@example.com"], None)
    assert "Zürich = ?utf-8?q?x?= Bcc: other@example.com" in message.headers["subject"]


def test_an_address_in_desk_toml_is_refused_and_not_quoted(desk):
    desk.top["notify"] = [f"mailto://user:{SECRET}@127.0.0.1"]
    with pytest.raises(InputError, match="names of environment variables") as refused:
        desk.morning(MON)
    assert SECRET not in str(refused.value)
