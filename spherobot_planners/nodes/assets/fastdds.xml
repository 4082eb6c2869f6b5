<?xml version="1.0" encoding="UTF-8"?>
<!-- The nodes use this unless you name a Fast DDS profile of your own. By default a lost request or
     reply is sent again only after 3 s, and on Wi-Fi that would end goals. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <data_writer profile_name="spherobot" is_default_profile="true">
    <historyMemoryPolicy>PREALLOCATED_WITH_REALLOC</historyMemoryPolicy>
    <times>
      <heartbeatPeriod>
        <sec>0</sec>
        <nanosec>200000000</nanosec>
      </heartbeatPeriod>
    </times>
  </data_writer>
</profiles>
