"""Which devices torch may use, and what they can do."""

import os
import re
from contextlib import AbstractContextManager, nullcontext

import torch

_FIRST_WITH_BFLOAT16 = 8  # compute capability: Ampere


def wants_cpu() -> bool:
    """As ``--device cpu`` says it."""
    return os.environ.get("CUDA_VISIBLE_DEVICES") in ("", "-1")


def usable_gpus() -> list[int]:
    """The indices of NVIDIA's that this torch has kernels for. ``is_available`` only says that the driver will do."""
    count = torch.cuda.device_count() if torch.cuda.is_available() and not torch.version.hip else 0
    return [index for index in range(count) if _has_kernels(torch.cuda.get_device_capability(index))]


def _has_kernels(capability: tuple[int, int]) -> bool:
    """Machine code, as "sm_80", runs on later GPUs of its generation, and PTX, as "compute_80", on all later ones."""
    for name in torch.cuda.get_arch_list():
        if found := re.fullmatch(r"(sm|compute)_(\d+)(\d)[a-z]?", name):
            built = (int(found[2]), int(found[3]))
            if built <= capability and (found[1] == "compute" or built[0] == capability[0]):
                return True
    return False


def described(device: torch.device) -> str:
    """For the log."""
    if device.type == "cuda":
        return f"{device} ({torch.cuda.get_device_name(device)})"
    if torch.cuda.is_available():
        return f"the CPU, as torch {torch.__version__} cannot run on the {torch.cuda.get_device_name(0)}"
    return "the CPU"


def has_bfloat16(device: torch.device) -> bool:
    """In hardware. ``is_bf16_supported`` also counts emulation, which is slower than single precision."""
    if device.type == "cuda":
        return torch.cuda.get_device_capability(device)[0] >= _FIRST_WITH_BFLOAT16
    return getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()


def mixed_precision(device: torch.device) -> AbstractContextManager[object]:
    """torch 1.13 refuses an autocast to a type that the GPU lacks, even one that is not enabled."""
    return torch.autocast(device.type, torch.bfloat16) if has_bfloat16(device) else nullcontext()
