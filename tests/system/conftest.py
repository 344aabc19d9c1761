import pytest


@pytest.fixture(autouse=True, scope="session")
def private_runtime_folder(tmp_path_factory):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DEWLINE_RUNTIME_DIR", str(tmp_path_factory.mktemp("run") / "tokens"))
        patch.setenv("DEWLINE_SYSTEM_DIR", str(tmp_path_factory.mktemp("system")))
        patch.setenv("DBUS_SYSTEM_BUS_ADDRESS", "unix:path=/nonexistent")
        yield
