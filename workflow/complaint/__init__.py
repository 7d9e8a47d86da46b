"""The complaint procedure of 第一類電信事業電臺電磁波量測服務作業要點."""
