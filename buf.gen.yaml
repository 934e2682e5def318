# Stubs for any language: keep or add the plugins that you want, and run `npx buf generate`.
# These use a local protoc; plugins of the Buf registry (remote: buf.build/grpc/go, and so on) work as well.
version: v2
plugins:
  - protoc_builtin: python
    out: artifacts/stubs/python
  - protoc_builtin: pyi
    out: artifacts/stubs/python
  - local: grpc_python_plugin
    out: artifacts/stubs/python
  - protoc_builtin: cpp
    out: artifacts/stubs/cpp
  - local: grpc_cpp_plugin
    out: artifacts/stubs/cpp
