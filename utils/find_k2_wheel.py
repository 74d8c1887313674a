"""Usage: find_k2_wheel.py INDEX_URL [HIGHEST_CUDA_VERSION]

Prints the address of the newest k2 wheel for this Python and machine, the torch version that it was built
for, and that torch's flavour (cpu, cu128, ...). Runs before anything is installed: standard library only.
"""

import platform
import re
import sys
from urllib.parse import unquote, urljoin
from urllib.request import urlopen

WHEEL = re.compile(r"k2-([\w.]+)\+(?:cpu|cuda([\d.]+))\.torch([\d.]+)-(cp\d+)-\4-(.+)\.whl")


def numbers(version: str) -> list[int]:
    return [int(part) for part in re.findall(r"\d+", version)]


def main(index: str, highest_cuda: str = "") -> None:
    with urlopen(index, timeout=20) as page:
        links = re.findall(r'href="([^"]+)"', page.read().decode())
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    system = {"darwin": "macosx"}.get(sys.platform, sys.platform)
    found = []
    for link in links:
        if match := WHEEL.search(unquote(link)):
            version, cuda, torch, tag, machine = match.groups("")
            fits = tag == python and system in machine and platform.machine() in machine
            if fits and numbers(cuda) <= numbers(highest_cuda):
                flavour = f"cu{cuda.replace('.', '')}" if cuda else "cpu"
                found.append((numbers(torch), numbers(cuda), numbers(version), urljoin(index, link), torch, flavour))
    if not found:
        sys.exit(f"{index} has no k2 wheel for {python} on {system} {platform.machine()}")
    print(*max(found)[3:])


if __name__ == "__main__":
    main(*sys.argv[1:])
