#!/usr/bin/env python3
"""Writes a file to a socket's chip over gRPC, and follows the job.

    protoc -I proto/flashgang/v1 --python_out=examples programmer.proto
    examples/grpc_write.py 127.0.0.1:8421 s1 firmware.bin
"""
import os
import pathlib
import sys

import grpc
import programmer_pb2 as pb

SERVICE = "/flashgang.v1.Programmer/"


def write(channel: grpc.Channel, socket: str, path: pathlib.Path) -> bool:
    create_image = channel.unary_unary(
        SERVICE + "CreateImage", pb.CreateImageRequest.SerializeToString, pb.Image.FromString)
    create_job = channel.unary_unary(
        SERVICE + "CreateJob", pb.CreateJobRequest.SerializeToString, pb.Job.FromString)
    watch_job = channel.unary_stream(
        SERVICE + "WatchJob", pb.WatchJobRequest.SerializeToString, pb.Job.FromString)
    token = os.environ.get("FLASHGANG_TOKEN")
    login = [("authorization", f"Bearer {token}")] if token else []

    image = create_image(pb.CreateImageRequest(name=path.name, data=path.read_bytes()),
                         metadata=login)
    step = pb.Step(write=pb.ImageStep(image=image.id))
    job = create_job(pb.CreateJobRequest(sockets=[socket], steps=[step]), metadata=login)
    for job in watch_job(pb.WatchJobRequest(id=job.id), metadata=login):
        unit = job.units[0]
        print(job.state, unit.progress.phase, unit.error.reason, unit.error.message)
    return bool(job.state == "PASSED")


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    try:
        with grpc.insecure_channel(sys.argv[1]) as station:
            sys.exit(not write(station, sys.argv[2], pathlib.Path(sys.argv[3])))
    except grpc.RpcError as error:
        sys.exit(f"{error.code().name}: {error.details()}")
