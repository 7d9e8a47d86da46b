from contextlib import closing

import pytest

from emfdesk.checkup import examine
from emfdesk.settings import load_settings
from emfdesk.wiring import make_composer, open_desk
from language import InvalidInput
from tests.support.office import Clock


@pytest.mark.parametrize(
    ("name", "value", "advice"),
    [
        ("BASE_URL", "emf.example.test", "as https://"),
        ("BASE_URL", "https://example.test/emf", "no path"),
        ("REDIS_URL", "user:SECRET@example.test", "redis://"),
        ("MAIL_FROM", "EMF desk emf@example.test", "one address"),
        ("MAIL_REPLY_TO", "desk", "one address"),
        ("TRUSTED_PROXIES", "proxy.example.test", "IP addresses"),
        ("LISTEN_PORT", "80000", "65535"),
    ],
)
def test_a_bad_setting_is_refused_at_the_start_in_plain_words_that_do_not_quote_it(monkeypatch, name, value, advice):
    monkeypatch.setenv(f"EMFDESK_{name}", value)
    with pytest.raises(InvalidInput, match=f"^EMFDESK_{name}: .*{advice}") as refusal:
        load_settings()
    assert value not in str(refusal.value)


def test_links_follow_the_port_and_a_flag_outweighs_its_setting(monkeypatch):
    monkeypatch.setenv("EMFDESK_LISTEN_PORT", "8100")
    urls = [make_composer(load_settings(listen_port=flag)).base_url for flag in (None, 8200)]
    assert urls == ["http://127.0.0.1:8100", "http://127.0.0.1:8200"]


@pytest.mark.parametrize(
    ("sender", "domain"), [("NCC, EMF desk <emf@example.test>", "example.test"), ("emf@範例.test", "xn--fsqy19h.test")]
)
def test_message_ids_take_the_senders_domain_as_it_is_sent(sender, domain):
    assert make_composer(load_settings(mail_from=sender)).domain == domain


def test_doctor_names_a_misspelt_setting(monkeypatch, tmp_path):
    monkeypatch.setenv("EMFDESK_SMTP_HOST", "127.0.0.1")
    monkeypatch.setenv("EMFDESK_LOG_LEVEL", "INFO")
    first, *_ = examine(load_settings(data_dir=tmp_path), Clock())
    assert (first.status, first.detail) == ("warning", "Unknown, and so ignored: EMFDESK_SMTP_HOST.")


def test_a_new_database_is_private_in_a_folder_that_is_not(tmp_path):
    tmp_path.chmod(0o755)
    with closing(open_desk(load_settings(data_dir=tmp_path)).database):
        assert {file.stat().st_mode & 0o777 for file in tmp_path.iterdir()} == {0o600}
