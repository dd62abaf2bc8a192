"""A Dovecot of the test's own, on free loopback ports, with a certificate that nobody else trusts."""

import grp
import imaplib
import os
import pwd
import shutil
from contextlib import contextmanager, suppress
from urllib.parse import quote
from uuid import uuid4

from tests.certificates import write_certificate
from tests.faults.services import Process, free_port

PROGRAM = shutil.which("dovecot") or shutil.which("dovecot", path="/usr/sbin")
PASSWORD = 'made/up"pass\\word'

# For Dovecot 2.3. Any name signs in with the one password, and has a mailbox of its own.
CONFIGURATION = """
base_dir = {folder}/run
state_dir = {folder}/state
log_path = /dev/stderr
protocols = imap
listen = 127.0.0.1
default_login_user = {login_user}
default_internal_user = {user}
default_internal_group = {group}
first_valid_uid = 1
ssl = {ssl}
ssl_cert = <{folder}/certificate.pem
ssl_key = <{folder}/key.pem
auth_username_chars =
auth_failure_delay = 0
mail_location = maildir:~/mail
mail_fsync = never
passdb {{
  driver = passwd-file
  args = username_format=everybody {folder}/passwords
}}
userdb {{
  driver = static
  args = uid={user} gid={group} home={folder}/homes/%u
}}
service anvil {{
  chroot =
  unix_listener anvil-auth-penalty {{
    mode = 0
  }}
}}
service imap-login {{
  chroot =
  inet_listener imap {{
    port = {port}
  }}
  inet_listener imaps {{
    port = {tls_port}
  }}
}}
"""


class Dovecot:
    """Use it with `services.private`."""

    def __init__(self, folder, has_tls=True):
        self.folder, self.port, self.tls_port = folder, free_port(), free_port() if has_tls else 0
        self.certificate = folder / "certificate.pem"
        is_root = os.geteuid() == 0  # Dovecot serves no mail as root
        owner = pwd.getpwnam("dovecot") if is_root else pwd.getpwuid(os.geteuid())
        folder.chmod(0o755)
        (folder / "homes").mkdir()
        os.chown(folder / "homes", owner.pw_uid, owner.pw_gid)
        (folder / "passwords").write_text(f"everybody:{{PLAIN}}{PASSWORD}\n")
        write_certificate(folder)
        configuration = CONFIGURATION.format(
            user=owner.pw_name,
            group=grp.getgrgid(owner.pw_gid).gr_name,
            login_user="dovenull" if is_root else owner.pw_name,
            ssl="yes" if has_tls else "no",
            **vars(self),
        )
        (folder / "dovecot.conf").write_text(configuration)

    def start(self):
        self.process = Process([PROGRAM, "-F", "-c", self.folder / "dovecot.conf"], self.folder / "dovecot.log")
        self.process.wait_until(self._answers, "Dovecot to start")

    def crash(self):
        self.process.stop()  # the master ends its children, which are not in its process group

    def _answers(self):
        with suppress(OSError), imaplib.IMAP4("127.0.0.1", self.port, timeout=60):
            return True


class Account:
    """A new, empty mailbox, as its owner's mail client sees it."""

    def __init__(self, server, prefix="desk"):
        self.server, self.user = server, f"{prefix}-{uuid4().hex}@example.com"

    def url(self, scheme="imaps", password=PASSWORD, host="127.0.0.1", folder=""):
        port = self.server.tls_port if scheme == "imaps" else self.server.port
        return f"{scheme}://{quote(self.user)}:{quote(password, safe='')}@{host}:{port}/{folder}"

    @contextmanager
    def client(self):
        with imaplib.IMAP4("127.0.0.1", self.server.port, timeout=60) as client:
            client.authenticate("PLAIN", lambda _: f"\0{self.user}\0{PASSWORD}".encode())
            client.select()
            yield client

    def deliver(self, *mails, flags=None, folder="INBOX"):
        with self.client() as client:
            for mail in mails:
                assert client.append(folder, flags, None, mail)[0] == "OK"

    def flags(self):
        with self.client() as client:
            return [set(imaplib.ParseFlags(line)) - {b"\\Recent"} for line in client.fetch("1:*", "(FLAGS)")[1]]
