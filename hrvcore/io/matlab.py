"""MATLAB files of any version, and other HDF5 files."""

from hrvcore.core.recording import Recording
from hrvcore.io import hdf5
from hrvcore.io.devices import labchart_matlab
from hrvcore.io.mat_file import is_version_4, is_version_5, load_arrays
from hrvcore.io.options import Request
from hrvcore.io.variables import read_variables


def matches(data: bytes) -> bool:
    return is_version_5(data) or is_version_4(data) or hdf5.is_hdf5(data)


def read(data: bytes, request: Request) -> Recording:
    format = "HDF5" if data.startswith(hdf5.MAGIC) else "MATLAB"
    arrays = hdf5.load_arrays(data, format) if hdf5.is_hdf5(data) else load_arrays(data)
    if labchart_matlab.matches(arrays):
        return labchart_matlab.read(arrays, request)
    return read_variables(arrays, request, format)
