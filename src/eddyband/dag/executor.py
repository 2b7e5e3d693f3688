"""Snakemake through its API, with an executor plugin that runs each job on the job server."""

import os
import runpy
import sys
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

import yaml
from snakemake.api import SnakemakeApi
from snakemake.iocontainers import Snakemake
from snakemake.scheduling.greedy import SchedulerSettings as GreedySettings
from snakemake.settings import types as settings
from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo
from snakemake_interface_executor_plugins.executors.real import RealExecutor
from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry
from snakemake_interface_executor_plugins.settings import (
    CommonSettings,
    ExecMode,
    ExecutorSettingsBase,
)

from eddyband.dag.job_server import JobServer, KilledError
from eddyband.dag.machine import memory_for_jobs
from eddyband.dag.messages import Message, tell
from eddyband.paths import workflow_root

_PLUGIN = "eddyband"

common_settings = CommonSettings(
    non_local_exec=False, implies_no_shared_fs=False, job_deploy_sources=False
)


@dataclass
class _Settings(ExecutorSettingsBase):
    server: JobServer


class Executor(RealExecutor):
    def __post_init__(self) -> None:
        self._waiting = ThreadPoolExecutor(self.cores + 1)

    @property
    def cores(self) -> int:
        return int(self.workflow.resource_settings.cores)  # type: ignore[attr-defined]

    def get_python_executable(self) -> str:
        return sys.executable

    def get_exec_mode(self) -> ExecMode:
        return ExecMode.SUBPROCESS

    def run_job(self, job: Any) -> None:
        workflow: Any = self.workflow
        workflow.async_run(job.prepare())
        self.report_job_submission(info := SubmittedJobInfo(job))
        self._waiting.submit(self._see_through, info)

    def shutdown(self) -> None:
        self._waiting.shutdown()

    def cancel(self) -> None:
        self.shutdown()

    def _see_through(self, info: SubmittedJobInfo) -> None:
        job: Any = info.job
        message = partial(Message, rule=job.name, wildcards=job.wildcards_dict)
        succeeded = False
        try:
            tell(message("Started"))
            succeeded = not job.rule.script or self._run(job)
        except KilledError:
            cause = (
                f"The step {job.name} ended without a message. It may have been killed for lack "
                f"of memory; its log is below results/logs/{job.name}."
            )
            tell(message("Error", cause))
        finally:
            (self.report_job_success if succeeded else self.report_job_error)(info)
        if succeeded:
            tell(message("Finished"))

    def _run(self, job: Any) -> bool:
        files = job.input, job.output, job.params, job.wildcards
        smk = Snakemake(*files, job.threads, job.resources, job.log, {}, job.name, None)
        script = Path(str(job.rule.basedir), job.rule.script)
        server: JobServer = self.executor_settings.server
        return server.run(partial(_run_script, script, smk), Path.cwd(), tell)


def _run_script(script: Path, smk: Any) -> bool:
    runpy.run_path(str(script), {"snakemake": smk}, "__main__")
    return True


def make(targets: list[str], cores: int, keep_going: bool, log: Path, server: JobServer) -> bool:
    """In the current folder, whose lock the caller holds. All output goes to the log."""
    with log.open("ab") as stream:
        os.dup2(stream.fileno(), 1)
        os.dup2(stream.fileno(), 2)
    registry = ExecutorPluginRegistry()
    registry.register_plugin(registry.module_prefix + _PLUGIN, sys.modules[__name__])
    profile = yaml.safe_load((workflow_root() / "profiles/default/config.yaml").read_bytes())
    planning = settings.DAGSettings(
        targets=frozenset(targets),
        forceall=not Path(".snakemake/metadata").exists(),  # nothing tells what made the results
        force_incomplete=profile["rerun-incomplete"],
        rerun_triggers=settings.RerunTrigger.parse_choices_set(profile["rerun-triggers"]),
    )
    machine = settings.ResourceSettings(cores=cores, resources={"mem_mb": memory_for_jobs()})
    with SnakemakeApi(settings.OutputSettings(nocolor=True)) as api:
        try:
            workflow = api.workflow(machine, snakefile=workflow_root() / "Snakefile")
            workflow.dag(planning).execute_workflow(
                executor=_PLUGIN,
                executor_settings=_Settings(server),
                execution_settings=settings.ExecutionSettings(keep_going=keep_going, lock=False),
                scheduling_settings=settings.SchedulingSettings(scheduler="greedy"),
                scheduler_settings=GreedySettings(),
            )
        except Exception as error:
            api.print_exception(error)
            tell(Message("Error", f"The workflow stopped: {error}"))
            return False
    return True
