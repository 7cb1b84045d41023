"""Downloads published instances from pinned public repositories."""

from pathlib import Path

from dflp.data.catalogue import checksums, published
from dflp.files.raw.atomic import make_folder
from dflp.problem.errors import DflpError

_REPOSITORIES = {
    "apanqasem-DFLP": "https://raw.githubusercontent.com/apanqasem/DFLP/aeeadeb2e5ee06721fad6477071fe93bb0ae5a42",
    "QAP-instances": "https://raw.githubusercontent.com/didoudiaz/QAP-instances/3cfd4f2bf82782e6c02fe4a79397e02f8ef54b14",
    "HPSO4UAFLP": "https://raw.githubusercontent.com/linkaibabba/HPSO4UAFLP/35ad3c5777c5f9641b2952ef9c5cac08f94c496d",
    "DRFLP": "https://raw.githubusercontent.com/GRAFO-URJC/DRFLP/a708f9faac6bc87b1b1f99e6aef3675e62d6f884",
    "UA-FLP": "https://raw.githubusercontent.com/ChenHang-GitHub/UA-FLP/d640fbc4f4c78fd58634e84a5018c39dfdda9379",
}
# A server that is silent for this many seconds is given up.
_TIMEOUT_SECONDS = 30


def is_downloadable(name: str) -> bool:
    return name in published() and published()[name].path.split("/")[0] in _REPOSITORIES


def fetch_file(file: str, checksum: str, data: Path, mirror: str | None = None) -> None:
    """Pooch keeps a file that is already right, and moves a download into place only once its checksum holds."""
    import pooch

    repository, rest = file.split("/", 1)
    url = f"{mirror.rstrip('/')}/{file}" if mirror else f"{_REPOSITORIES[repository]}/{rest}"
    target = data / file
    make_folder(target.parent)
    pooch.get_logger().setLevel("WARNING")
    try:
        pooch.retrieve(
            url,
            f"sha256:{checksum}",
            target.name,
            target.parent,
            downloader=pooch.HTTPDownloader(timeout=_TIMEOUT_SECONDS),
        )
    except OSError as error:
        raise DflpError(f"{url}: the download failed ({type(error).__name__}: {str(error)[:150]})") from None
    except ValueError:
        raise DflpError(f"{url}: the download does not have the expected checksum, and was discarded") from None


def fetch(name: str, data: Path, mirror: str | None = None) -> None:
    for file, checksum in checksums(name).items():
        fetch_file(file, checksum, data, mirror)
