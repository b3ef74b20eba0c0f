import http.client
import signal
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest

from tests.studies import run_command
from tests.ui.browsing import PATIENCE_S, served


def status_of(port, **headers):
    connection = http.client.HTTPConnection("127.0.0.1", port, timeout=PATIENCE_S)
    try:
        connection.request("GET", "/_stcore/health", headers=headers)
        return connection.getresponse().status
    finally:
        connection.close()


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM", "SIGKILL"])
def test_the_page_is_private_and_ends_with_the_command(study_file, tmp_path, name):
    (tmp_path / ".streamlit").mkdir()
    (tmp_path / ".streamlit" / "config.toml").write_text('[server]\nbaseUrlPath = "other"\n')
    with served(study_file, cwd=tmp_path, STREAMLIT_SERVER_ADDRESS="localhost") as (process, url):
        port = urlsplit(url).port
        assert url == f"http://127.0.0.1:{port}"
        assert status_of(port) == status_of(port, Origin=url) == 200
        assert status_of(port, Host="other.invalid") == 403
        assert status_of(port, Origin="null") == 403
        assert list((tmp_path / "tmp").glob("dispatch-*"))

        process.send_signal(getattr(signal, name))
        status = process.wait(PATIENCE_S)
        with pytest.raises(ConnectionError):
            status_of(port)
        if name != "SIGKILL":
            assert status == 0 and not list((tmp_path / "tmp").glob("dispatch-*"))


def test_only_loopback_is_bound():
    from dispatch.ui.server import listen

    with listen(0) as listener:
        assert listener.getsockname()[0] == "127.0.0.1"


def test_a_busy_port_is_refused(study_file):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        result = run_command("ui", study_file, "--port", port, "--no-browser")
    assert result.returncode == 2
    assert f"Port {port} cannot be used" in result.stderr and "Traceback" not in result.stderr


def test_without_the_extra_the_command_says_what_to_install(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "streamlit", None)
    status, output = cli("ui")
    assert status == 2 and 'pip install ".[ui]"' in output


def test_help_imports_no_heavy_library():
    code = (
        "import sys; from dispatch.cli import run; run(['--help']); run(['ui', '--help']); "
        "print({'streamlit', 'pandas', 'cvxpy', 'matplotlib'} & set(sys.modules))"
    )
    result = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert "--no-browser" in result.stdout and result.stdout.endswith("set()\n")
