"""The window without a display, and without OpenGL 3.2."""

import os
import subprocess
import tempfile
import unittest
from pathlib import Path

from product import CLI, WINDOW, run


class DisplayTest(unittest.TestCase):
    def setUp(self) -> None:
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))
        unset = {"DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM", "XDG_SESSION_TYPE"}
        self.env = {name: value for name, value in os.environ.items() if name not in unset}
        for name in ("XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_RUNTIME_DIR"):
            self.env[name] = str(self.folder)

    def start(self, *command: str | Path) -> subprocess.Popen[str]:
        pipe = subprocess.PIPE
        process = self.enterContext(
            subprocess.Popen(command, env=self.env, stdout=pipe, stderr=pipe, text=True)
        )
        self.addCleanup(process.terminate)
        return process

    def start_display(self, *options: str) -> subprocess.Popen[str]:
        server = self.start("Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-noreset", *options)
        assert server.stdout
        self.env["DISPLAY"] = ":" + server.stdout.readline().strip()
        return server

    def find_window(self, title: str) -> str:
        search = ("xdotool", "search", "--sync", "--onlyvisible", "--name", title)
        return run("timeout", "300", *search, env=self.env).stdout.split()[0]

    def assert_refused(self, cause: str, *arguments: str | Path) -> None:
        message = run(WINDOW, *arguments, status=1, env=self.env).stderr
        self.assertIn(cause, message)
        self.assertIn("sourcescope-cli", message)

    def test_help_and_version_need_no_display(self) -> None:
        del self.env["XDG_RUNTIME_DIR"]
        shown = run(WINDOW, "--help", env=self.env)
        self.assertIn("--screenshot", shown.stdout)
        self.assertEqual(shown.stderr, "")
        self.assertEqual(run(WINDOW, "--version", env=self.env).stdout, run(CLI, "--version").stdout)

    def test_no_display(self) -> None:
        self.assert_refused("There is no display")

    def test_a_display_whose_server_has_gone(self) -> None:
        server = self.start_display()
        server.terminate()
        server.wait()
        # With the protocol named, Xlib does not go on to try TCP.
        self.env["DISPLAY"] = "unix/" + self.env["DISPLAY"]
        self.assert_refused(f"cannot be opened (DISPLAY={self.env['DISPLAY']})")

    def test_a_platform_without_a_screen_waits_for_nobody(self) -> None:
        self.env["QT_QPA_PLATFORM"] = "offscreen"
        self.assert_refused("OpenGL 3.2")

    def test_an_unattended_run_waits_for_nobody(self) -> None:
        self.start_display()
        self.env["MESA_GL_VERSION_OVERRIDE"] = "2.1"
        self.assert_refused("OpenGL 3.2", "--screenshot", self.folder / "window.png")
        self.assertFalse((self.folder / "window.png").exists())

    def assert_a_box_tells_of_opengl(self) -> None:
        window = self.start(WINDOW)
        box = self.find_window("Sourcescope cannot start")
        self.assertIn("Icon (", run("xprop", "-id", box, "_NET_WM_ICON", env=self.env).stdout)
        run("xdotool", "windowfocus", "--sync", box, "key", "Return", env=self.env)
        message = window.communicate()[1]
        self.assertEqual(window.returncode, 1)
        self.assertIn("OpenGL 3.2", message)
        self.assertIn("sourcescope-cli", message)

    def test_old_opengl(self) -> None:
        self.start_display()
        self.env["MESA_GL_VERSION_OVERRIDE"] = "2.1"
        self.assert_a_box_tells_of_opengl()

    def test_no_opengl_at_all(self) -> None:
        self.start_display("-extension", "GLX")
        self.env["LIBGL_DRIVERS_PATH"] = str(self.folder)
        self.assert_a_box_tells_of_opengl()


if __name__ == "__main__":
    unittest.main()
