"""Nodes, messages, bags and launching. The only folder that imports rclpy."""
