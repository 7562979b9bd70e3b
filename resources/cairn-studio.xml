<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-cairn-site">
    <comment>Packed Cairn site</comment>
    <comment xml:lang="de">Gepacktes Cairn-Gebiet</comment>
    <sub-class-of type="application/x-tar"/>
    <icon name="cairn"/>
    <glob pattern="*.cairnpack"/>
  </mime-type>
  <mime-type type="application/x-mcap">
    <comment>MCAP recording</comment>
    <comment xml:lang="de">MCAP-Aufzeichnung</comment>
    <magic><match type="string" offset="0" value="\x89MCAP0\r\n"/></magic>
    <glob pattern="*.mcap"/>
  </mime-type>
  <mime-type type="application/x-rosbag">
    <comment>ROS 1 bag</comment>
    <comment xml:lang="de">ROS-1-Bag</comment>
    <magic><match type="string" offset="0" value="#ROSBAG V2.0"/></magic>
  </mime-type>
  <mime-type type="application/vnd.las">
    <comment>LAS point cloud</comment>
    <comment xml:lang="de">LAS-Punktwolke</comment>
    <glob pattern="*.las"/>
  </mime-type>
  <mime-type type="application/vnd.laszip">
    <comment>LAZ point cloud</comment>
    <comment xml:lang="de">LAZ-Punktwolke</comment>
    <glob pattern="*.laz"/>
  </mime-type>
</mime-info>
