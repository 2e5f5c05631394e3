"""TLS and SASL, with real handshakes against a broker that has a listener for each."""

import json
import os
import subprocess
import time
from types import SimpleNamespace

import pytest

from streams.kafka.connection import Connection, KafkaFailure
from streams.kafka.tokens import TokenEndpoint, TokenFile
from tests.kafka.situations import AT_NOON, PLANT, agrees, status_now
from tests.kafka.worker import worker
from tests.surroundings import barrierwatch, missing, program
from tools.kafka_broker import Cluster, Listener
from tools.oidc_provider import NotInstalledError, OidcProvider

pytestmark = pytest.mark.services
PASSWORD = "correct-horse-battery"
LOGIN = "org.apache.kafka.common.security"
BEARER = f"{LOGIN}.oauthbearer.OAuthBearer"
PLAIN_LOGIN = f'{LOGIN}.plain.PlainLoginModule required user_site="{PASSWORD}";'


def certificate(folder, name, *options):
    new = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 2"
    files = ["-keyout", f"{name}.key", "-out", f"{name}.pem", "-subj", f"/CN={name}"]
    subprocess.run([program("openssl"), *new.split(), *files, *options], cwd=folder, check=True, capture_output=True)


@pytest.fixture(scope="module")
def provider():
    try:
        running = OidcProvider("http://127.0.0.1/unused", {})
    except NotInstalledError as error:
        missing(str(error))
    with running, pytest.MonkeyPatch.context() as patch:
        patch.setenv("JDK_JAVA_OPTIONS", f"-Dorg.apache.kafka.sasl.oauthbearer.allowed.urls={running.issuer}/jwks")
        yield running


@pytest.fixture(scope="module")
def secured(tmp_path_factory, provider):
    folder = tmp_path_factory.mktemp("certificates")
    certificate(folder, "authority", "-addext", "keyUsage=keyCertSign")
    certificate(folder, "stranger")
    for name in ("broker", "client"):
        leaf = ["-addext", "basicConstraints=CA:FALSE", "-addext", "subjectAltName=IP:127.0.0.1"]
        certificate(folder, name, "-CA", "authority.pem", "-CAkey", "authority.key", *leaf)
    (folder / "store.pem").write_text((folder / "broker.key").read_text() + (folder / "broker.pem").read_text())
    (folder / "password").write_text(PASSWORD + "\n")
    settings = {
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": str(folder / "store.pem"),
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": str(folder / "authority.pem"),
        "listener.name.mutual.ssl.client.auth": "required",
        "sasl.enabled.mechanisms": "PLAIN,SCRAM-SHA-512,OAUTHBEARER",
        "listener.name.login.scram-sha-512.sasl.jaas.config": f"{LOGIN}.scram.ScramLoginModule required;",
        "listener.name.login.plain.sasl.jaas.config": PLAIN_LOGIN,
        "listener.name.login.oauthbearer.sasl.jaas.config": f"{BEARER}LoginModule required;",
        "listener.name.login.oauthbearer.sasl.server.callback.handler.class": f"{BEARER}ValidatorCallbackHandler",
        "listener.name.login.oauthbearer.connections.max.reauth.ms": "60000",
        "sasl.oauthbearer.jwks.endpoint.url": f"{provider.issuer}/jwks",
        "sasl.oauthbearer.expected.audience": "kafka",
        "sasl.oauthbearer.expected.issuer": provider.issuer,
        "sasl.oauthbearer.clock.skew.seconds": "0",
    }
    listeners = [Listener("LOGIN", "SASL_SSL"), Listener("MUTUAL", "SSL")]
    user = ["--add-scram", f"SCRAM-SHA-512=[name=site,password={PASSWORD}]"]
    program("java")
    with Cluster(listeners=listeners, settings=settings, format_options=user) as cluster:
        trust = ["--kafka-ca", folder / "authority.pem"]
        yield SimpleNamespace(folder=folder, address=cluster.address, trust=trust, provider=provider)


def publish(address, prefix, *flags, password=""):
    environment = os.environ | {"BARRIERWATCH_KAFKA_PASSWORD": password}
    log = b"\n".join(AT_NOON).decode()
    return barrierwatch(
        "publish", "-", "--kafka", address, "--topic-prefix", prefix, *flags, input=log, env=environment
    )


def test_scram_over_tls_and_the_password_is_never_shown(secured, prefix):
    flags = [*secured.trust, "--kafka-username", "site"]
    from_file = ["--kafka-password-file", secured.folder / "password"]
    with worker([PLANT], secured.address("LOGIN"), prefix, *flags, *from_file) as running:
        running.wait_until_ready()
        done = publish(secured.address("LOGIN"), prefix, *flags, "--kafka-sasl-mechanism", "PLAIN", password=PASSWORD)
        assert json.loads(done.stdout)["delivered"] == len(AT_NOON)
        agrees(running, status_now(AT_NOON))
        shown = running.request("/metrics")[1] + " ".join(running.command) + done.stderr
        assert running.stop() == 0
        assert "SASL_SSL" in running.log() and PASSWORD not in shown + running.log()


def test_a_client_certificate(secured, prefix):
    identity = ["--kafka-certificate", secured.folder / "client.pem", "--kafka-key", secured.folder / "client.key"]
    assert publish(secured.address("MUTUAL"), prefix, *secured.trust, *identity).returncode == 0
    with worker([PLANT], secured.address("MUTUAL"), prefix, *secured.trust, *identity) as running:
        agrees(running, status_now(AT_NOON))


def test_tokens_from_a_provider_are_renewed_as_the_broker_ends_each_session(secured, prefix):
    provider, address = secured.provider, secured.address("LOGIN")
    flags = [*secured.trust, "--kafka-token-url", f"{provider.issuer}/token", "--kafka-username", provider.machine_id]
    flags += ["--kafka-token-scope", "kafka", "--kafka-sasl-extension", "logicalCluster=lkc-1,identityPoolId=pool-1"]
    with worker(
        [PLANT], address, prefix, *flags, environment={"BARRIERWATCH_KAFKA_PASSWORD": provider.client_secret}
    ) as running:
        running.wait_until_ready()
        time.sleep(provider.token_seconds + 2)
        assert publish(address, prefix, *flags, password=provider.client_secret).returncode == 0
        now = agrees(running, status_now(AT_NOON))["time"]
        assert running.request(f"/api/v1/installations/alpha/status?at={now}")[0] == 200
        assert running.stop() == 0 and provider.client_secret not in running.log() and "eyJ" not in running.log()
    refused = publish(address, prefix, *flags, password="wrong-guess")
    assert refused.returncode == 2 and "invalid_client" in refused.stderr and "wrong-guess" not in refused.stderr
    refused = publish(address, prefix, *flags, "--kafka-token-url", f"{provider.issuer}/token?key=hush", password="no")
    assert "the token provider at" in refused.stderr and "hush" not in refused.stderr


def test_a_token_from_a_file_lets_in_and_a_forged_one_does_not(secured, prefix, tmp_path):
    provider, file = secured.provider, tmp_path / "token"
    token = TokenEndpoint(f"{provider.issuer}/token", provider.machine_id, provider.client_secret).token()
    for text, status in ((f"{token}\n", 0), (f"{token[:-8]}AAAAAAAA", 2), ("two words", 2)):
        file.write_text(text)
        done = publish(secured.address("LOGIN"), prefix, *secured.trust, "--kafka-token-file", file)
        assert done.returncode == status and text[:20] not in done.stderr, done.stderr


def test_a_wrong_password_is_refused_and_not_repeated(secured, prefix):
    done = publish(secured.address("LOGIN"), prefix, *secured.trust, "--kafka-username", "site", password="wrong-guess")
    assert done.returncode == 2 and "did not let us in" in done.stderr and "wrong-guess" not in done.stderr


def test_a_broker_that_the_authority_did_not_sign_or_of_another_name_is_refused(secured, prefix):
    address = secured.address("LOGIN")
    stranger = publish(address, prefix, "--kafka-ca", secured.folder / "stranger.pem")
    misnamed = publish(address.replace("127.0.0.1", "localhost"), prefix, *secured.trust)
    for done in (stranger, misnamed):
        assert done.returncode == 2 and "its certificate is not trusted" in done.stderr
    assert "mismatch" in misnamed.stderr


def test_tls_to_a_plain_port_does_not_fall_back(secured, prefix):
    done = publish(secured.address(), prefix, *secured.trust)
    assert done.returncode == 2 and "does this port speak TLS?" in done.stderr


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"username": "site"}, "SASL needs both"),
        ({"username": "site", "password": PASSWORD, "mechanism": "PLAIN"}, "would send the password unencrypted"),
        ({"mechanism": "OAUTHBEARER", "tls": True}, "go with --kafka-token-file"),
        ({"mechanism": "OAUTHBEARER", "tokens": TokenFile(PLANT)}, "would send the token unencrypted"),
        ({"mechanism": "OAUTHBEARER", "tokens": TokenFile(PLANT), "tls": True, "extensions": ["pool"]}, "KEY=VALUE"),
        ({"servers": f"site:{PASSWORD}@127.0.0.1:9092"}, "as HOST:PORT"),
        ({"ca_file": PLANT}, "not a PEM certificate"),
        ({"ca_file": PLANT.with_name("absent.pem")}, "No such file"),
    ],
)
def test_unsafe_or_unusable_settings_are_refused_before_anything_is_sent(settings, cause):
    with pytest.raises(KafkaFailure, match=cause) as refusal:
        Connection(**{"servers": "127.0.0.1:9092", **settings}).security()
    assert PASSWORD not in str(refusal.value)
