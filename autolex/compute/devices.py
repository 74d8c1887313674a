"""Which devices torch may use, and what they can do."""

import os
from contextlib import AbstractContextManager, nullcontext

import torch

_FIRST_WITH_BFLOAT16 = 8  # compute capability: Ampere


def wants_cpu() -> bool:
    """As ``--device cpu`` says it."""
    return os.environ.get("CUDA_VISIBLE_DEVICES") in ("", "-1")


def usable_gpus() -> int:
    """``device_count`` alone also counts those whose driver is too old for this torch."""
    return torch.cuda.device_count() if torch.cuda.is_available() else 0


def has_bfloat16(device: torch.device) -> bool:
    """In hardware. ``is_bf16_supported`` also counts emulation, which is slower than single precision."""
    if device.type == "cuda":
        return torch.cuda.get_device_capability(device)[0] >= _FIRST_WITH_BFLOAT16
    return getattr(torch.cpu, "_is_avx512_bf16_supported", bool)()


def mixed_precision(device: torch.device) -> AbstractContextManager[object]:
    """torch 1.13 refuses an autocast to a type that the GPU lacks, even one that is not enabled."""
    return torch.autocast(device.type, torch.bfloat16) if has_bfloat16(device) else nullcontext()
