dewline_layer(reduction)
target_link_libraries(dewline_reduction PUBLIC fmt::fmt Boost::headers PRIVATE Eigen3::Eigen)
