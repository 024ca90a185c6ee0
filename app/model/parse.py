"""The public import path of the functions that read a request."""

from app.problem.parse import parse_request
from app.validation.shape import faults_of
from app.validation.warnings import request_warnings

__all__ = ["faults_of", "parse_request", "request_warnings"]
